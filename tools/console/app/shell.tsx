import type { VNode } from "preact";
import { useEffect, useState } from "preact/hooks";
import type { ServiceStatus } from "../../client/types.ts";
import { CASE_QUEUE } from "../cases/cases.ts";
import { EntryPage, ReviewPage } from "../new-refund/new-refund-page.tsx";
import { OverviewPage } from "../overview/overview-page.tsx";
import { IntentPage } from "../owed/intent-page.tsx";
import { OWED_QUEUE } from "../owed/owed.tsx";
import { QueuePage } from "../queue/queue-page.tsx";
import { RefundPage } from "../refunds/refund-page.tsx";
import { RefundsPage } from "../refunds/refunds-page.tsx";
import { SalePage } from "../refunds/sale-page.tsx";
import { Badge, Empty, Notice } from "../ui/notice.tsx";
import { Page } from "../ui/page.tsx";
import { gatewayHealth, reconcileHealth } from "../words/health.ts";
import { type Query, useAddress } from "./address.ts";
import { api, CHANGED, mayAct, me, signOut } from "./session.ts";
import { type Loading, useLoad } from "./use-task.ts";

const STATUS_EVERY_MS = 30_000;

const MENU = [
  { path: "/", name: "Overview", icon: "M3 13V8M8 13V3M13 13V6" },
  { path: "/owed", name: "Owed", icon: "M8 5v3l2 1.5M8 2a6 6 0 1 0 0 12A6 6 0 0 0 8 2" },
  { path: "/cases", name: "Cases", icon: "M3.5 14V2.5h9l-2 3 2 3h-9" },
  { path: "/refunds", name: "Refunds", icon: "M6 3 2.5 6.5 6 10M3 6.5h7a3.25 3.25 0 0 1 0 6.5H8" },
  { path: "/new", name: "New refund", icon: "M8 3v10M3 8h10", acts: true },
  { path: "/bulk", name: "Bulk refunds", icon: "M3 4h10M3 8h10M3 12h10", acts: true },
  { path: "/statements", name: "Statements", icon: "M3.5 2h6l3 3v9h-9zM6 9l1.5 1.5L10 7.5" },
];

export function Shell(): VNode {
  const { path, query } = useAddress();
  const status = useLoad(() => api.status());
  const [late, setLate] = useState<VNode>();
  useEffect(() => {
    // Signing out reloads the page, so these are never taken off.
    const reload = (): unknown => document.hidden || status.reload();
    setInterval(reload, STATUS_EVERY_MS);
    for (const event of ["hashchange", "visibilitychange", CHANGED]) addEventListener(event, reload);
  }, []);
  useEffect(() => setLate(undefined), [path]);

  const section = `/${path.split("/")[1]}`.replace("/sales", "/refunds").replace("/intents", "/owed");
  const counts: Record<string, number | undefined> = {
    "/owed": status.value?.owed.count,
    "/cases": status.value?.cases,
  };
  const barred = MENU.filter(({ acts }) => acts && !mayAct());
  const health = status.value ? [gatewayHealth(status.value), reconcileHealth(status.value)] : [];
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
              {item.name} {Boolean(counts[item.path]) && <Badge tone="warn">{counts[item.path]}</Badge>}
            </a>
          ))}
        </nav>
        <p class="who">
          <span>
            <strong>{me.name}</strong> <span class="quiet">{mayAct() ? "Operator" : "Viewer"}</span>
          </span>
          <button type="button" onClick={signOut}>
            Sign out
          </button>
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
          {health.map(
            ({ tone, headline, advice }) =>
              headline && (
                <Notice key={headline} tone={tone} title={headline}>
                  {advice}
                </Notice>
              ),
          )}
          {late}
        </div>
        {barred.some((item) => item.path === section) ? (
          <Page title="For operators only">A viewer's key can read everything, and change nothing.</Page>
        ) : (
          <Route key={path} path={path} query={query} status={status} onLate={setLate} />
        )}
      </main>
    </div>
  );
}

interface RouteProps {
  path: string;
  query: Query;
  status: Loading<ServiceStatus>;
  onLate(news: VNode): void;
}

function Route({ path, query, status, onLate }: RouteProps): VNode {
  const [, section, id] = path.split("/");
  if (section === "") return <OverviewPage query={query} status={status} />;
  if (section === "owed") return <QueuePage queue={OWED_QUEUE} query={query} />;
  if (section === "intents" && id) return <IntentPage id={id} />;
  if (section === "cases") return <QueuePage queue={CASE_QUEUE} query={query} />;
  if (section === "refunds") return id ? <RefundPage id={id} /> : <RefundsPage query={query} />;
  if (section === "sales" && id) return <SalePage crossReference={id} />;
  if (path === "/new/review") return <ReviewPage key={location.hash} query={query} onLate={onLate} />;
  if (section === "new") return <EntryPage query={query} />;
  if (section === "bulk")
    return <Later load={async () => (await import("../files/bulk-page.tsx")).BulkPage} />;
  if (section === "statements")
    return <Later load={async () => (await import("../files/statement-page.tsx")).StatementPage} />;
  return <Page title="No such page">Check the address, or choose a page from the menu.</Page>;
}

/** A page whose script is fetched when it is first opened. */
function Later({ load }: { load(): Promise<() => VNode> }): VNode {
  const { value: Loaded, error } = useLoad(load);
  if (Loaded) return <Loaded />;
  // A deployment replaces the scripts that this page knows by name.
  return error ? <Page title="This page did not load">Reload to try again.</Page> : <Empty>Loading…</Empty>;
}
