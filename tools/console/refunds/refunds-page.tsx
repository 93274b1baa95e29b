import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { Filters, Page as Results } from "../../client/types.ts";
import { go, type Query } from "../app/address.ts";
import { api } from "../app/session.ts";
import { useLoad, useTask } from "../app/use-task.ts";
import { downloadCsv } from "../ui/download.ts";
import { Button, Field, Form, Select } from "../ui/form.tsx";
import { Empty, Failure, Loaded } from "../ui/notice.tsx";
import { Page } from "../ui/page.tsx";
import { Table } from "../ui/table.tsx";
import { count } from "../words/figures.ts";
import { STATUSES } from "../words/refund.ts";
import { checkDays, TIME_ZONE, today } from "../words/time.ts";
import { COLUMNS } from "./columns.tsx";

const PAGE_SIZE = 50;
const CALLS_PER_PAGE = 10;

export function RefundsPage({ query }: { query: Query }): VNode {
  const { q, status, from, to } = query;
  const filters = { q, status, from, to, timeZone: TIME_ZONE } as Filters;
  const first = useLoad(() => readOn(filters), [filters]);
  const exporting = useTask();

  async function save(): Promise<void> {
    checkDays(from, to);
    const name = ["refunds", status, from ?? "up", "to", to ?? today()].filter(Boolean).join("-");
    downloadCsv(`${name}.csv`, await api.exportCsv(filters));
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
        class="filters"
        onSubmit={(values) => {
          go("/refunds", values);
          first.reload();
        }}
      >
        <Field
          label="Search"
          name="q"
          type="search"
          initial={q}
          maxLength={128}
          placeholder="Order, sale, refund ID, NetPG's reference or reason"
        />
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
  const { data, nextCursor } = results;
  const task = useTask();
  const showMore = async (): Promise<void> => setFurther({ first, all: await readOn(filters, results) });

  return (
    <>
      {data.length > 0 ? (
        <Table label="Refunds" columns={Object.values(COLUMNS)} rows={data} pageSize={data.length} />
      ) : (
        <Empty>
          {nextCursor
            ? "No match among the latest refunds. Older ones have not been searched yet."
            : "No refunds match."}
        </Empty>
      )}
      <Failure error={task.error} />
      <div class="actions pager">
        <span class="quiet" role="status">
          {count(data.length, "refund")}
          {nextCursor && " so far"}. Dates are in {TIME_ZONE} time.
        </span>
        {nextCursor && (
          <Button busy={task.busy} onClick={() => task.run(showMore)}>
            Show older
          </Button>
        )}
      </div>
    </>
  );
}

/** A search's pages can be short or empty, so this reads on until it has a screenful more. */
async function readOn(filters: Filters, before?: Results): Promise<Results> {
  checkDays(filters.from, filters.to);
  let { data, nextCursor } = before ?? { data: [], nextCursor: null };
  const enough = data.length + PAGE_SIZE;
  for (let calls = 0; calls < CALLS_PER_PAGE && data.length < enough; calls++) {
    const page = await api.page({ ...filters, limit: PAGE_SIZE, cursor: nextCursor });
    data = [...data, ...page.data];
    nextCursor = page.nextCursor;
    if (!nextCursor) break;
  }
  return { data, nextCursor };
}
