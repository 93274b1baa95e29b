import type { ServiceStatus } from "../../client/types.ts";
import type { Tone } from "../ui/notice.tsx";
import { ago } from "./time.ts";

/** The same wait as the deployment's alarm. */
const RECONCILE_LATE_MS = 10 * 60_000;

/** With a `headline`, it is shown on every page. */
export interface Health {
  tone: Tone;
  state: string;
  headline?: string;
  advice?: string;
}

const NOT_BY_HAND = "Storefronts may send theirs again, so do not pay those another way.";

const GATEWAY: Record<ServiceStatus["gateway"] | "stopped", Health> = {
  ok: { tone: "good", state: "Working" },
  failing: {
    tone: "bad",
    state: "Failing",
    headline: "Refunds are failing.",
    advice: `NetPG cannot be reached, is not answering clearly, or is refusing the account. ${NOT_BY_HAND}`,
  },
  paused: {
    tone: "bad",
    state: "Paused",
    headline: "Refunds are paused.",
    advice: `NetPG was not answering clearly. The pause lifts by itself when it does. ${NOT_BY_HAND}`,
  },
  stopped: {
    tone: "bad",
    state: "Stopped",
    headline: "Refunds are stopped.",
    advice: `Whoever runs the service has switched them off. ${NOT_BY_HAND}`,
  },
  not_configured: {
    tone: "bad",
    state: "Not set up",
    headline: "No refund can be sent.",
    advice: "The service has no NetPG merchant ID. Tell whoever runs it.",
  },
};

export function gatewayHealth({ gateway, stopped }: ServiceStatus): Health {
  return GATEWAY[stopped ? "stopped" : gateway];
}

export function reconcileHealth({ lastReconciledAt: last }: ServiceStatus): Health {
  if (last && Date.now() - Date.parse(last) < RECONCILE_LATE_MS) return { tone: "good", state: "Up to date" };
  return {
    tone: "warn",
    state: last ? "Late" : "Not run yet",
    headline: last ? `Reconciling is late: it last ran ${ago(last)}.` : "Reconciling has not run yet.",
    advice:
      "Until it does, no alerts go out and storefronts hear of no changes. Tell whoever runs the service.",
  };
}
