import type { VNode } from "preact";
import { useEffect } from "preact/hooks";
import type { ServiceStatus } from "../../client/types.ts";
import type { Query } from "../app/address.ts";
import { api } from "../app/session.ts";
import { type Loading, useLoad } from "../app/use-task.ts";
import { COLUMNS } from "../refunds/columns.tsx";
import { customerRefunds } from "../refunds/customer-refund.ts";
import { Empty, Loaded, Notice, type Tone } from "../ui/notice.tsx";
import { Page, Section } from "../ui/page.tsx";
import { Table } from "../ui/table.tsx";
import { count, money } from "../words/figures.ts";
import { countForPeople, gatewayHealth, type Health } from "../words/health.ts";
import { ago } from "../words/time.ts";
import { Period } from "./period.tsx";

export function OverviewPage({ query, status }: { query: Query; status: Loading<ServiceStatus> }): VNode {
  const latest = useLoad(() => api.page({ limit: 5, perCustomer: true }));
  const { lastAttemptAt, owed, cases = 0, unfinishedBatches } = status.value ?? {};
  useEffect(() => void (latest.busy || latest.reload()), [lastAttemptAt]);

  return (
    <Page title="Overview">
      {unfinishedBatches?.map(({ name, left, rows, operator, updatedAt }) => (
        <Notice key={name} tone="warn" title={`Batch ${name} has ${left} of ${count(rows, "row")} left.`}>
          {operator} last ran it {ago(updatedAt)}. Do not pay the rest one by one:{" "}
          <a href="#/bulk">finish it</a> with the same file and name.
        </Notice>
      ))}
      <div class="cards">
        <Card
          title="To do"
          from={status}
          link="#/todo"
          health={(now) => backlog(countForPeople(now), "warn")}
        >
          {owed && `${owed.forPerson + owed.forCaller} to pay or cancel, ${count(cases, "case")}`}
        </Card>
        <Card
          title="The service will send"
          from={status}
          link="#/todo?show=service"
          health={(now) => backlog(now.owed.forService, "info")}
        >
          {owed && `${money(owed.amount)} is owed in all`}
        </Card>
        <Card title="NetPG" from={status} health={gatewayHealth}>
          {lastAttemptAt && `Last tried ${ago(lastAttemptAt)}`}
        </Card>
      </div>
      <Period query={query} />
      <Section title="Latest refunds" actions={<a href="#/refunds">All refunds</a>}>
        <Loaded from={latest}>
          {({ data, intents }) =>
            data.length > 0 ? (
              <Table
                label="Latest refunds"
                columns={Object.values(COLUMNS)}
                rows={customerRefunds(data, intents).reverse()}
              />
            ) : (
              <Empty>No refunds yet.</Empty>
            )
          }
        </Loaded>
      </Section>
    </Page>
  );
}

function backlog(size: number, tone: Tone): Health {
  return size > 0 ? { tone, state: count(size, "refund") } : { tone: "good", state: "None" };
}

interface CardProps {
  title: string;
  from: Loading<ServiceStatus>;
  health(status: ServiceStatus): Health;
  link?: string;
  children?: string | null;
}

function Card({ title, from, health, link, children }: CardProps): VNode {
  const { tone, state } = from.value
    ? health(from.value)
    : { tone: "plain", state: from.error ? "Not known" : "…" };
  return (
    <div class="card">
      <h2>{title}</h2>
      <p class={`state ${tone}`}>{link ? <a href={link}>{state}</a> : state}</p>
      <p class="quiet">{from.error ? "The service did not say." : children}</p>
    </div>
  );
}
