// To do puts each customer's refund in one group, by what has to happen to it next.
import { api, readAll } from "../app/session.ts";
import { type CustomerRefund, customerRefunds, unclosedCase } from "../refunds/customer-refund.ts";
import { needsCheck } from "../words/stage.ts";

export const TABS = { decide: "Decide", cases: "Cases", service: "Automatic" };

/** In the order shown: what needs a person comes first. */
export const GROUPS = {
  check: {
    tab: "decide",
    title: "Check before paying",
    advice: "Open each one. The customer may already have the money, or may not be owed it.",
  },
  pay: {
    tab: "decide",
    title: "Ready to pay",
    advice: "These could not be paid when they were asked for, and the service will not send them by itself.",
  },
  ask: {
    tab: "cases",
    title: "Ask NetPG",
    advice: "Write to NetPG's support about these. Do not refund them again.",
  },
  resolve: {
    tab: "cases",
    title: "Waiting for NetPG",
    advice: "Resolve each one when NetPG's support answers. Do not refund them again.",
  },
  service: {
    tab: "service",
    title: "The service will send these",
    advice: "Each goes by itself, as soon as NetPG and its sale allow. Do not refund them another way.",
  },
} satisfies Record<string, { tab: keyof typeof TABS; title: string; advice: string }>;

export type Group = keyof typeof GROUPS;

export function groupOf({ intent, refund }: CustomerRefund): Group {
  if (unclosedCase(refund)) return refund?.case?.state === "open" ? "ask" : "resolve";
  if (intent?.waitingFor !== "person" && intent?.waitingFor !== "caller") return "service";
  return needsCheck(intent) ? "check" : "pay";
}

/** Every refund that is waiting or has an open case, oldest first. */
export async function loadTodo(): Promise<CustomerRefund[]> {
  const [cases, waiting] = await Promise.all([
    readAll(api.list({ case: "unclosed" })),
    readAll(api.intents({ status: "waiting" })),
  ]);
  return customerRefunds(cases, waiting);
}
