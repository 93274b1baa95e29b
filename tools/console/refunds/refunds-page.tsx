import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { Filters } from "../../client/types.ts";
import { go, type Query } from "../app/address.ts";
import { api } from "../app/session.ts";
import { useLoad, useTask } from "../app/use-task.ts";
import { downloadCsv } from "../ui/download.ts";
import { Button, Field, Form, SEARCH, Select, valuesOf } from "../ui/form.tsx";
import { Empty, Failure, Loaded } from "../ui/notice.tsx";
import { Page } from "../ui/page.tsx";
import { Table } from "../ui/table.tsx";
import { count } from "../words/figures.ts";
import { STATUSES } from "../words/stage.ts";
import { checkDays, TIME_ZONE, today } from "../words/time.ts";
import { COLUMNS, matchColumn, SaleLink } from "./columns.tsx";
import { customerRefunds } from "./customer-refund.ts";
import { type Results, searchOn } from "./search.ts";

export function RefundsPage({ query }: { query: Query }): VNode {
  const { q, status, from, to } = query;
  const filters = { q, status, from, to, timeZone: TIME_ZONE, perCustomer: true } as Filters;
  const first = useLoad(() => searchOn(filters), [filters]);
  const exporting = useTask();

  /** What is in the form counts, whether or not it has been searched for. */
  async function save(): Promise<void> {
    const typed = valuesOf(document.getElementById("search") as HTMLFormElement);
    go("/refunds", typed);
    checkDays(typed.from, typed.to);
    const name = ["refunds", typed.status, typed.from ?? "up", "to", typed.to ?? today()];
    downloadCsv(
      `${name.filter(Boolean).join("-")}.csv`,
      await api.exportCsv({ ...typed, timeZone: TIME_ZONE, perCustomer: true }),
    );
  }

  return (
    <Page
      title="Refunds"
      actions={
        <Button busy={exporting.busy} onClick={() => exporting.run(save)}>
          {exporting.busy ? "Exporting…" : "Export CSV"}
        </Button>
      }
    >
      <Form
        id="search"
        class="filters"
        onSubmit={(values) => {
          go("/refunds", values);
          first.reload();
        }}
      >
        <Field {...SEARCH} initial={q} />
        <Select
          label="Status"
          name="status"
          initial={status ?? ""}
          options={[
            ["", "Any"],
            ...Object.entries(STATUSES).map(([value, { name }]): [string, string] => [value, name]),
          ]}
          onChange={(_, form) => form?.requestSubmit()}
        />
        <Field label="From" name="from" type="date" initial={from} />
        <Field label="To" name="to" type="date" initial={to} />
        <Button primary>Search</Button>
      </Form>
      <Failure error={exporting.error} />
      <Loaded from={first}>{(results) => <Found first={results} filters={filters} />}</Loaded>
    </Page>
  );
}

function Found({ first, filters }: { first: Results; filters: Filters }): VNode {
  const [further, setFurther] = useState({ first, all: first });
  const results = further.first === first ? further.all : first;
  const rows = customerRefunds(results.refunds, results.intents).reverse();
  const hasMore = Boolean(results.refundsCursor ?? results.intentsCursor);
  const { q = "" } = filters;
  // A sale that has had no refund is in no list, but staff must be able to block it.
  const mayBeSale = /^(?=.*\d)[a-z0-9]{1,64}$/i.test(q);
  const columns = { ...COLUMNS, ...(q && { reason: matchColumn(q) }) };
  const task = useTask();
  const showMore = async (): Promise<void> => setFurther({ first, all: await searchOn(filters, results) });

  return (
    <>
      {rows.length > 0 ? (
        <Table label="Refunds" columns={Object.values(columns)} rows={rows} pageSize={rows.length} />
      ) : (
        <Empty>
          {hasMore
            ? "No match among the latest refunds. Older ones have not been searched yet."
            : "No refunds match."}
        </Empty>
      )}
      {mayBeSale && (
        <p>
          If that is a sale's number, open sale <SaleLink to={q} /> to refund or block it.
        </p>
      )}
      <Failure error={task.error} />
      <div class="actions pager">
        <span class="quiet" role="status">
          {count(rows.length, "refund")}
          {hasMore && " so far"}. Dates are in {TIME_ZONE} time.
        </span>
        {hasMore && (
          <Button busy={task.busy} onClick={() => task.run(showMore)}>
            Show older
          </Button>
        )}
      </div>
    </>
  );
}
