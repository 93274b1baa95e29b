import type { VNode } from "preact";
import { useEffect, useState } from "preact/hooks";
import type { ServiceStatus } from "../../client/types.ts";
import { EntryPage, ReviewPage } from "../new-refund/new-refund-page.tsx";
import { OverviewPage } from "../overview/overview-page.tsx";
import { RefundPage } from "../refunds/refund-page.tsx";
import { RefundsPage } from "../refunds/refunds-page.tsx";
import { SalePage } from "../refunds/sale-page.tsx";
import { TodoPage } from "../todo/todo-page.tsx";
import { Button } from "../ui/form.tsx";
import { Badge, Empty, Notice } from "../ui/notice.tsx";
import { Page } from "../ui/page.tsx";
import { countForPeople, gatewayHealth, reconcileWarning } from "../words/health.ts";
import { type Query, useAddress } from "./address.ts";
import { api, CHANGED, mayAct, me, signOut } from "./session.ts";
import { useLoad } from "./use-task.ts";

const STATUS_EVERY_MS = 30_000;

/** A phone leaves out `more`, so that the menu fits on one row. */
const MENU = [
  { path: "/", name: "Overview", icon: "M3 13V8M8 13V3M13 13V6" },
  { path: "/todo", name: "To do", icon: "M3.5 14V2.5h9l-2 3 2 3h-9" },
  { path: "/refunds", name: "Refunds", icon: "M6 3 2.5 6.5 6 10M3 6.5h7a3.25 3.25 0 0 1 0 6.5H8" },
  { path: "/new", name: "New", more: "refund", icon: "M8 3v10M3 8h10", acts: true },
  { path: "/bulk", name: "Bulk", more: "refunds", icon: "M3 4h10M3 8h10M3 12h10", acts: true },
  { path: "/statements", name: "Statements", icon: "M3.5 2h6l3 3v9h-9zM6 9l1.5 1.5L10 7.5" },
];

/** Pages that belong under another item of the menu. Alerts of earlier releases link to `/owed` and `/cases`. */
const MENU_ITEM_OF: Record<string, string> = {
  "/owed": "/todo",
  "/cases": "/todo",
  "/intents": "/refunds",
  "/sales": "/refunds",
};

export function Shell(): VNode {
  const { path, query } = useAddress();
  const status = useLoad(() => api.status());
  const [late, setLate] = useState<VNode>();
  useEffect(() => {
    // Signing out reloads the page, so the timer and listeners need no cleanup.
    const reload = (): unknown => document.hidden || status.reload();
    setInterval(reload, STATUS_EVERY_MS);
    for (const event of ["hashchange", "visibilitychange", CHANGED]) addEventListener(event, reload);
  }, []);
  useEffect(() => setLate(undefined), [path]);

  const first = `/${path.split("/")[1]}`;
  const section = MENU_ITEM_OF[first] ?? first;
  const todo = status.value ? countForPeople(status.value) : 0;
  const barred = MENU.filter(({ acts }) => acts && !mayAct());
  const gateway = status.value && gatewayHealth(status.value);
  const reconcile = status.value && reconcileWarning(status.value);
  return (
    <div class="shell">
      <header>
        <p class="brand">Refunds</p>
        <nav aria-label="Pages">
          {MENU.filter((item) => !barred.includes(item)).map((item) => (
            <a key={item.path} href={`#${item.path}`} aria-current={item.path === section && "page"}>
              <svg viewBox="0 0 16 16" aria-hidden="true">
                <path d={item.icon} />
              </svg>
              <span>
                {item.name} <span class="more">{item.more}</span>
              </span>{" "}
              {item.path === "/todo" && todo > 0 && <Badge tone="warn">{todo}</Badge>}
            </a>
          ))}
        </nav>
        <p class="who">
          <span>
            <strong>{me.name}</strong> <span class="quiet">{mayAct() ? "Operator" : "Viewer"}</span>
          </span>
          <Button onClick={signOut}>Sign out</Button>
        </p>
      </header>
      <main>
        {me.sandbox && <p class="sandbox">Sandbox: no real money moves.</p>}
        <div class="banners">
          {status.error && (
            <Notice tone="bad" title="The service's state is not known.">
              {status.error}
            </Notice>
          )}
          {gateway?.headline && (
            <Notice tone="bad" title={gateway.headline}>
              {gateway.advice}
            </Notice>
          )}
          {reconcile && (
            <Notice tone="warn" title={reconcile}>
              Until it does, no alerts go out and shops hear of no changes. Tell whoever runs the service.
            </Notice>
          )}
          {late}
        </div>
        {barred.some((item) => item.path === section) ? (
          <Page title="For operators only">A viewer's key can read everything, and change nothing.</Page>
        ) : (
          <Route key={path} path={path} query={query} status={status.value} onLate={setLate} />
        )}
      </main>
    </div>
  );
}

interface RouteProps {
  path: string;
  query: Query;
  status?: ServiceStatus;
  onLate(news: VNode): void;
}

function Route({ path, query, status, onLate }: RouteProps): VNode {
  const [, section, id] = path.split("/");
  if (section === "") return <OverviewPage query={query} status={status} />;
  if (section === "todo" || section === "owed") return <TodoPage query={query} />;
  if (section === "cases") return <TodoPage query={{ ...query, show: "cases" }} />;
  if ((section === "refunds" || section === "intents") && id) return <RefundPage id={id} />;
  if (section === "refunds") return <RefundsPage query={query} />;
  if (section === "sales" && id) return <SalePage crossReference={id} />;
  if (path === "/new/review") return <ReviewPage key={location.hash} query={query} onLate={onLate} />;
  if (section === "new") return <EntryPage query={query} />;
  if (section === "bulk")
    return <Later status={status} load={async () => (await import("../files/bulk-page.tsx")).BulkPage} />;
  if (section === "statements")
    return <Later load={async () => (await import("../files/statement-page.tsx")).StatementPage} />;
  return <Page title="No such page">Check the address, or choose a page from the menu.</Page>;
}

type WithStatus = Pick<RouteProps, "status">;

/** A page whose script is fetched when it is first opened. */
function Later({ load, status }: WithStatus & { load(): Promise<(props: WithStatus) => VNode> }): VNode {
  const { value: Loaded, error } = useLoad(load);
  if (Loaded) return <Loaded status={status} />;
  // After a deployment, the script that this tab asks for may no longer exist.
  return error ? <Page title="This page did not load">Reload to try again.</Page> : <Empty>Loading…</Empty>;
}
