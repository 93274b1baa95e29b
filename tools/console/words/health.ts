import type { ServiceStatus } from "../../client/types.ts";
import { ago } from "./time.ts";

/** The same wait as the deployment's alarm. */
const RECONCILE_LATE_MS = 10 * 60_000;

/** With a `headline`, it is shown on every page. */
interface Health {
  state: string;
  headline?: string;
  advice?: string;
}

const NOT_ANOTHER_WAY = "To do shows who is waiting. Do not pay them another way.";

type State = Exclude<ServiceStatus["gateway"], "failing"> | NonNullable<ServiceStatus["cause"]> | "stopped";

const GATEWAY: Record<State, Health> = {
  ok: { state: "Working" },
  unreachable: {
    state: "Unreachable",
    headline: "NetPG cannot be reached.",
    advice: `This usually passes by itself. ${NOT_ANOTHER_WAY}`,
  },
  account_refused: {
    state: "Refused",
    headline: "NetPG is refusing your account.",
    advice: `This will not pass by itself: ask NetPG's support, and tell whoever runs the service. ${NOT_ANOTHER_WAY}`,
  },
  unclear_answers: {
    state: "Failing",
    headline: "NetPG is not answering clearly.",
    advice: "The latest refunds may have been paid, and each has a case. Do not refund them again.",
  },
  paused: {
    state: "Paused",
    headline: "Refunds are paused.",
    advice: `NetPG was not answering clearly. The pause lifts by itself when it does. ${NOT_ANOTHER_WAY}`,
  },
  stopped: {
    state: "Stopped",
    headline: "Refunds are stopped.",
    advice: `Whoever runs the service has switched them off. ${NOT_ANOTHER_WAY}`,
  },
  not_configured: {
    state: "Not set up",
    headline: "No refund can be sent.",
    advice: "The service has no NetPG merchant ID. Tell whoever runs it.",
  },
};

export function gatewayHealth({ gateway, cause, stopped }: ServiceStatus): Health {
  return GATEWAY[stopped ? "stopped" : gateway === "failing" ? (cause ?? "unreachable") : gateway];
}

export function reconcileWarning({ lastReconciledAt: last }: ServiceStatus): string | undefined {
  if (!last) return "Reconciling has not run yet.";
  const isLate = Date.now() - Date.parse(last) >= RECONCILE_LATE_MS;
  return isLate ? `Reconciling is late: it last ran ${ago(last)}.` : undefined;
}

/** How many refunds on To do will not finish unless someone acts. */
export function countForPeople({ owed, cases }: ServiceStatus): number {
  return owed.forPerson + owed.forCaller + cases;
}
