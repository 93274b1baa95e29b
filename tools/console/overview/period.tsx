import type { VNode } from "preact";
import { addDays } from "../../../functions/common/days.ts";
import type { Status } from "../../client/types.ts";
import { sumOf } from "../../sheets/groups.ts";
import { go, href, type Query } from "../app/address.ts";
import { api } from "../app/session.ts";
import { useLoad } from "../app/use-task.ts";
import { Button, Field, Form } from "../ui/form.tsx";
import { Loaded } from "../ui/notice.tsx";
import { Facts, Section, Tabs } from "../ui/page.tsx";
import { type Column, Table } from "../ui/table.tsx";
import { count, money } from "../words/figures.ts";
import { STATUSES } from "../words/stage.ts";
import { checkDays, dayName, TIME_ZONE, today } from "../words/time.ts";
import { Chart, type Day } from "./chart.tsx";

const DAYS_PER_CALL = 366;
const MAX_YEARS = 10;
const SHOWN: Status[] = ["succeeded", "unknown", "failed"];

const COLUMNS: Column<Day>[] = [
  { name: "Day", cell: ({ day }) => <a href={href("/refunds", { from: day, to: day })}>{dayName(day)}</a> },
  ...SHOWN.map((status) => ({
    name: STATUSES[status].name,
    look: "figure",
    cell: (day: Day) => money(day[status].amount),
  })),
];

export function Period({ query }: { query: Query }): VNode {
  const now = today();
  const { from = addDays(now, -29), to = now } = query;
  const totals = useLoad(() => loadDays(from, to), [from, to]);

  const firstOf = (day: string): string => `${day.slice(0, 8)}01`;
  const lastMonth = addDays(firstOf(now), -1);
  const presets: [string, string][] = [
    ["7 days", href("/", { from: addDays(now, -6), to: now })],
    ["30 days", href("/", { from: addDays(now, -29), to: now })],
    ["This month", href("/", { from: firstOf(now), to: now })],
    ["Last month", href("/", { from: firstOf(lastMonth), to: lastMonth })],
  ];

  return (
    <Section title="Refunds by day" actions={<span class="quiet">Days are in {TIME_ZONE} time</span>}>
      <div class="period">
        <Tabs label="Period" links={presets} current={href("/", { from, to })} />
        <Form class="filters" onSubmit={(days) => go("/", days)}>
          <Field label="From" name="from" type="date" initial={from} required />
          <Field label="To" name="to" type="date" initial={to} required />
          <Button>Show</Button>
        </Form>
      </div>
      <Loaded from={totals}>
        {(days) => (
          <>
            <Facts
              look="figures"
              of={Object.fromEntries(SHOWN.map((status) => [STATUSES[status].name, sum(days, status)]))}
            />
            <Chart days={days} />
            <details>
              <summary>Show as a table</summary>
              <Table label="Totals by day" columns={COLUMNS} rows={days} grid />
            </details>
          </>
        )}
      </Loaded>
    </Section>
  );

  function sum(days: Day[], status: Status): VNode {
    const totals = days.map((day) => day[status]);
    const number = totals.reduce((all, total) => all + total.count, 0);
    return (
      <>
        {money(sumOf(totals))} <a href={href("/refunds", { status, from, to })}>{count(number, "refund")}</a>
      </>
    );
  }
}

/** Oldest first. */
async function loadDays(from: string, to: string): Promise<Day[]> {
  checkDays(from, to);
  if (from < addDays(to, -MAX_YEARS * DAYS_PER_CALL)) throw new Error(`Choose up to ${MAX_YEARS} years.`);
  const days: Day[] = [];
  for (let last = to; last >= from; last = addDays(last, -DAYS_PER_CALL)) {
    const first = addDays(last, 1 - DAYS_PER_CALL);
    const { data } = await api.totals({
      from: first > from ? first : from,
      to: last,
      timeZone: TIME_ZONE,
      perCustomer: true,
    });
    days.push(...data);
  }
  return days.reverse();
}
