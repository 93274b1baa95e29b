import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { mentions } from "../../../functions/common/mentions.ts";
import { groupBy } from "../../sheets/groups.ts";
import { go, href, type Query } from "../app/address.ts";
import { useLoad, useTask } from "../app/use-task.ts";
import { Progress } from "../changes/progress.tsx";
import { useChanges } from "../changes/use-changes.ts";
import { searchableOf } from "../refunds/customer-refund.ts";
import { downloadCsv } from "../ui/download.ts";
import { Button, Field, Form, SEARCH } from "../ui/form.tsx";
import { Empty, Failure, Loaded } from "../ui/notice.tsx";
import { Page, Refresh, Tabs } from "../ui/page.tsx";
import { today } from "../words/time.ts";
import { GroupList } from "./group-list.tsx";
import { GROUPS, type Group, groupOf, loadTodo, TABS } from "./groups.ts";

/** Kept outside the page, so that the ticks are still there after Back. */
let savedTicks = new Set<string>();

export function TodoPage({ query }: { query: Query }): VNode {
  const { q = "" } = query;
  const show = query.show && query.show in TABS ? query.show : "";
  const loading = useLoad(loadTodo);
  const [ticks, setTicks] = useState(savedTicks);
  savedTicks = ticks;
  const changes = useChanges(() => {
    // Whatever was refused needs another look, so it must not stay selected for the next click.
    setTicks(new Set());
    loading.reload();
  });
  const exporting = useTask();

  const found = (loading.value ?? []).filter((row) => !q || mentions(searchableOf(row), q));
  const rowsOf = groupBy(found, groupOf);
  const groupsIn = (tab: string): Group[] =>
    (Object.keys(GROUPS) as Group[]).filter(
      (group) => rowsOf.has(group) && ["", GROUPS[group].tab].includes(tab),
    );
  const rowsIn = (tab: string) => groupsIn(tab).flatMap((group) => rowsOf.get(group) ?? []);
  const tabs = Object.entries({ "": "All", ...TABS }).map(([tab, name]): [string, string] => [
    `${name} ${rowsIn(tab).length.toLocaleString("en-GB")}`,
    href("/todo", { show: tab, q }),
  ]);

  async function save(): Promise<void> {
    const { toCsv } = await import("./export.ts");
    downloadCsv(`to-do-${today()}.csv`, toCsv(rowsIn(show)));
  }

  return (
    <Page
      title="To do"
      actions={
        <>
          <Refresh of={loading} />
          <Button busy={exporting.busy || !loading.value} onClick={() => exporting.run(save)}>
            Export CSV
          </Button>
        </>
      }
    >
      <Progress of={changes} />
      <Failure error={exporting.error} />
      <Loaded from={loading}>
        {(all) =>
          all.length === 0 ? (
            <Empty>Nothing to do. Nobody is waiting for a refund, and no case is open.</Empty>
          ) : (
            <>
              <Form class="filters" onSubmit={(typed) => go("/todo", { show, ...typed })}>
                <Field {...SEARCH} initial={q} />
                <Button>Search</Button>
              </Form>
              <Tabs label="Kinds" current={href("/todo", { show, q })} links={tabs} />
              {groupsIn(show).map((group) => (
                <GroupList
                  key={group + q}
                  group={group}
                  rows={rowsOf.get(group) ?? []}
                  q={q}
                  ticks={ticks}
                  onTick={setTicks}
                  changes={{ ...changes, busy: changes.busy || loading.busy }}
                />
              ))}
              {groupsIn(show).length === 0 && (
                <Empty>
                  Nothing here matches. {q && <a href={href("/refunds", { q })}>Search all refunds</a>}
                </Empty>
              )}
            </>
          )
        }
      </Loaded>
    </Page>
  );
}
