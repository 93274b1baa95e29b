import type { VNode } from "preact";
import { useEffect } from "preact/hooks";
import type { ServiceStatus } from "../../client/types.ts";
import { sumOf } from "../../sheets/groups.ts";
import type { Query } from "../app/address.ts";
import { api } from "../app/session.ts";
import { type Loading, useLoad } from "../app/use-task.ts";
import { loadCases } from "../cases/cases-page.tsx";
import { COLUMNS } from "../refunds/columns.tsx";
import { Empty, Loaded } from "../ui/notice.tsx";
import { Page, Section } from "../ui/page.tsx";
import { Table } from "../ui/table.tsx";
import { count, money } from "../words/figures.ts";
import { gatewayHealth, type Health, reconcileHealth } from "../words/health.ts";
import { ago } from "../words/time.ts";
import { Period } from "./period.tsx";

export function OverviewPage({ query, status }: { query: Query; status: Loading<ServiceStatus> }): VNode {
  const cases = useLoad(loadCases);
  const latest = useLoad(() => api.page({ limit: 5 }));
  const { lastAttemptAt, lastReconciledAt } = status.value ?? {};
  // The status is polled. A page that is left open must not go on saying that there are no cases.
  useEffect(() => {
    for (const part of [cases, latest]) if (!part.busy) part.reload();
  }, [lastAttemptAt, lastReconciledAt]);
  const [oldest] = cases.value ?? [];

  return (
    <Page title="Overview">
      <div class="cards">
        <Card
          title="Open cases"
          from={cases}
          link="#/cases"
          health={(open) => ({
            tone: oldest ? "warn" : "good",
            state: oldest ? count(open.length, "case") : "None",
          })}
        >
          {oldest && `${money(sumOf(cases.value ?? []))} in all. Oldest: ${ago(oldest.createdAt)}`}
        </Card>
        <Card title="Gateway" from={status} health={gatewayHealth}>
          {lastAttemptAt && `Last tried ${ago(lastAttemptAt)}`}
        </Card>
        <Card title="Reconciling" from={status} health={reconcileHealth}>
          {lastReconciledAt && `Last ran ${ago(lastReconciledAt)}`}
        </Card>
      </div>
      <Period query={query} />
      <Section title="Latest refunds" actions={<a href="#/refunds">All refunds</a>}>
        <Loaded from={latest}>
          {({ data }) =>
            data.length > 0 ? (
              <Table label="Latest refunds" columns={Object.values(COLUMNS)} rows={data} />
            ) : (
              <Empty>No refunds yet.</Empty>
            )
          }
        </Loaded>
      </Section>
    </Page>
  );
}

interface CardProps<T> {
  title: string;
  from: Loading<T>;
  health(value: T): Health;
  link?: string;
  children?: string | null;
}

function Card<T>({ title, from, health, link, children }: CardProps<T>): VNode {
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
