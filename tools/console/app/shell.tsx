import type { VNode } from "preact";
import { useEffect } from "preact/hooks";
import type { ServiceStatus } from "../../client/types.ts";
import { CasesPage } from "../cases/cases-page.tsx";
import { AttemptNotices } from "../hand-refund/attempt-notices.tsx";
import { HandRefundPage } from "../hand-refund/hand-refund-page.tsx";
import { OverviewPage } from "../overview/overview-page.tsx";
import { RefundPage } from "../refunds/refund-page.tsx";
import { RefundsPage } from "../refunds/refunds-page.tsx";
import { SalePage } from "../refunds/sale-page.tsx";
import { Empty, Notice } from "../ui/notice.tsx";
import { Page } from "../ui/page.tsx";
import { gatewayHealth, reconcileHealth } from "../words/health.ts";
import { type Query, useAddress } from "./address.ts";
import { api, mayAct, me, signOut } from "./session.ts";
import { type Loading, useLoad } from "./use-task.ts";

const STATUS_EVERY_MS = 30_000;

const MENU = [
  { path: "/", name: "Overview", icon: "M3 13V8M8 13V3M13 13V6" },
  { path: "/cases", name: "Cases", icon: "M3.5 14V2.5h9l-2 3 2 3h-9" },
  { path: "/refunds", name: "Refunds", icon: "M6 3 2.5 6.5 6 10M3 6.5h7a3.25 3.25 0 0 1 0 6.5H8" },
  { path: "/new", name: "New refund", icon: "M8 3v10M3 8h10", acts: true },
  { path: "/bulk", name: "Bulk refunds", icon: "M3 4h10M3 8h10M3 12h10", acts: true },
  { path: "/statements", name: "Statements", icon: "M3.5 2h6l3 3v9h-9zM6 9l1.5 1.5L10 7.5" },
];

export function Shell(): VNode {
  const { path, query } = useAddress();
  const status = useLoad(() => api.status());
  useEffect(() => {
    const timer = setInterval(() => document.hidden || status.reload(), STATUS_EVERY_MS);
    addEventListener("hashchange", status.reload);
    return () => {
      clearInterval(timer);
      removeEventListener("hashchange", status.reload);
    };
  }, []);

  const section = `/${path.split("/")[1]}`.replace("/sales", "/refunds");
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
              {item.name}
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
          <AttemptNotices showOwn={path !== "/new"} />
        </div>
        {barred.some((item) => item.path === section) ? (
          <Page title="For operators only">A viewer's key can read everything, and change nothing.</Page>
        ) : (
          <Route key={path} path={path} query={query} status={status} />
        )}
      </main>
    </div>
  );
}

function Route({
  path,
  query,
  status,
}: {
  path: string;
  query: Query;
  status: Loading<ServiceStatus>;
}): VNode {
  const [, section, id] = path.split("/");
  if (section === "") return <OverviewPage query={query} status={status} />;
  if (section === "cases") return <CasesPage query={query} />;
  if (section === "refunds") return id ? <RefundPage id={id} /> : <RefundsPage query={query} />;
  if (section === "sales" && id) return <SalePage crossReference={id} />;
  if (section === "new") return <HandRefundPage query={query} onSent={status.reload} />;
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
