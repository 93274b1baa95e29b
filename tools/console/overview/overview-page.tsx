import type { VNode } from "preact";
import type { ServiceStatus } from "../../client/types.ts";
import type { Query } from "../app/address.ts";
import { Notice, type Tone } from "../ui/notice.tsx";
import { Page } from "../ui/page.tsx";
import { count, money } from "../words/figures.ts";
import { countForPeople, gatewayHealth } from "../words/health.ts";
import { ago } from "../words/time.ts";
import { Period } from "./period.tsx";

export function OverviewPage({ query, status }: { query: Query; status?: ServiceStatus }): VNode {
  return (
    <Page title="Overview">
      {status?.unfinishedBatches.map(({ name, left, rows, operator, updatedAt }) => (
        <Notice key={name} tone="warn" title={`Batch ${name} has ${left} of ${count(rows, "row")} left.`}>
          {operator} last ran it {ago(updatedAt)}. Do not pay the rest one by one:{" "}
          <a href="#/bulk">finish it</a> with the same file and name.
        </Notice>
      ))}
      {status && <Cards status={status} />}
      <Period query={query} />
    </Page>
  );
}

function Cards({ status }: { status: ServiceStatus }): VNode {
  const { owed, cases, lastAttemptAt } = status;
  const todo = countForPeople(status);
  const gateway = gatewayHealth(status);
  const card = (title: string, tone: Tone, state: VNode | string, detail: string | null): VNode => (
    <div class="card">
      <h2>{title}</h2>
      <p class={`state ${tone}`}>{state}</p>
      <p class="quiet">{detail}</p>
    </div>
  );
  return (
    <div class="cards">
      {card(
        "To do",
        todo > 0 ? "warn" : "good",
        <a href="#/todo">{count(todo, "refund")}</a>,
        `${owed.forPerson + owed.forCaller} to pay or cancel, ${count(cases, "case")}`,
      )}
      {card(
        "Owed",
        owed.count > 0 ? "info" : "good",
        money(owed.amount),
        `${count(owed.count, "refund")} waiting`,
      )}
      {card(
        "NetPG",
        gateway.headline ? "bad" : "good",
        gateway.state,
        lastAttemptAt && `Last tried ${ago(lastAttemptAt)}`,
      )}
    </div>
  );
}
