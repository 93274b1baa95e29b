import { isoTime } from "../../common/timing.ts";
import type { Role } from "./client.ts";
import type { Intent, IntentStanding, WaitingFor } from "./intent.ts";
import { reasonFor } from "./reasons.ts";
import { webhookStateOf } from "./view.ts";
import type { IntentView } from "./view-schemas.ts";

const NOT_ANOTHER_WAY = "Do not refund it another way.";

const WAITS: Record<WaitingFor, string> = {
  gateway: `The service will send it as soon as NetPG can take it. ${NOT_ANOTHER_WAY}`,
  sale: `The service will send it once that is over. ${NOT_ANOTHER_WAY}`,
  answer: `It has been sent, and may have been paid. It waits for NetPG's answer, or for an operator to find that out. ${NOT_ANOTHER_WAY}`,
  resend: `An operator found that it was not paid. The service will send it again shortly. ${NOT_ANOTHER_WAY}`,
  caller: `It has not been paid, and its caller was told to send it again. An operator can pay it instead. ${NOT_ANOTHER_WAY}`,
  person: `It waits for an operator to pay or cancel it. ${NOT_ANOTHER_WAY}`,
};

const ENDS = {
  offered: "Its link has not been pressed.",
  paid: "It has been paid.",
  declined: "Nothing was paid, and the service will not send it as it is.",
  cancelled: "It was cancelled. Nothing was paid under it, and nothing will be.",
};

function messageOf({ status, waitingFor, cause, alike }: IntentStanding): string {
  const isOpen = status === "waiting" || status === "offered";
  const state = status === "waiting" ? WAITS[waitingFor ?? "gateway"] : ENDS[status];
  const causes = new Set([cause, isOpen && alike.length > 0 ? "paid_alike" : null] as const);
  return [...[...causes].flatMap((each) => reasonFor(each) ?? []), state].join(" ");
}

export function intentViewOf(intent: Intent, role: Role): IntentView {
  const { id, version, origin, currency, client, standing, handOver } = intent;
  const forStorefront = role === "storefront";
  const hidesOperatorsKey = forStorefront && intent.takenOver;
  const { status, waitingFor, cause, refunds, paidBy } = standing;
  return {
    id,
    status,
    waitingFor,
    cause,
    message: messageOf(standing),
    version,
    origin,
    ...intent.request,
    currency,
    client,
    madeBy: intent.madeBy ?? null,
    idempotencyKey: origin === "intent" || hidesOperatorsKey ? null : intent.idempotencyKey,
    batch: hidesOperatorsKey ? null : (intent.batch ?? null),
    linkExpiresAt: intent.linkExpiresAt === null ? null : isoTime(intent.linkExpiresAt),
    refunds,
    paidBy,
    alike: forStorefront ? (standing.ownAlike ?? []) : standing.alike,
    alreadyRefunded: intent.alreadyRefunded ?? null,
    limit: status === "waiting" ? (intent.limit ?? null) : null,
    approvedBy: handOver?.how === "approved" ? handOver.by : null,
    sandbox: intent.sandbox ?? false,
    history: intent.history.map(({ operatorsOnly, ...entry }) => ({
      ...entry,
      at: isoTime(entry.at),
      note: forStorefront && operatorsOnly ? null : entry.note,
    })),
    createdAt: isoTime(intent.createdAt),
    updatedAt: isoTime(intent.updatedAt),
    ...(!forStorefront && {
      webhook: webhookStateOf({ ...intent, wantsWebhooks: intent.wantsWebhooks && intent.ownEvents }),
    }),
  };
}
