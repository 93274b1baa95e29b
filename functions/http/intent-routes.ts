// Asking for an intent. Its other routes load on demand.
import { displayMoney } from "../common/display-money.ts";
import { type Answered, askFor } from "../refunds/intents/ask.ts";
import { maySee } from "../refunds/ledger/client.ts";
import type { Intent } from "../refunds/ledger/intent.ts";
import { intentViewOf } from "../refunds/ledger/intent-view.ts";
import { viewOf } from "../refunds/ledger/view.ts";
import { type Call, json, type Reply } from "./call.ts";
import { readBody } from "./fields.ts";
import { intentInput, submissionOf } from "./inputs.ts";
import { type ProblemCode, problem } from "./problems.ts";

const ASK_AGAIN = "Ask again with the same body. That is always safe, and cannot pay twice.";
const CORRECT_IT = "A corrected amount or sale total, under the same reference, opens it again.";

export async function postIntent(call: Call): Promise<Reply> {
  const { deps, client } = call;
  const { alreadyRefunded, ...given } = readBody(call, intentInput);
  const { onBehalfOf, request } = await submissionOf(call, "", given);
  const operators = (await deps.listClients())
    .filter(({ role }) => role !== "storefront")
    .map(({ name }) => name);

  const result = await askFor(deps, { client, onBehalfOf, request, alreadyRefunded, operators }).catch(
    (error: unknown) => {
      deps.log.error("An intent could not be stored", { error });
      return undefined;
    },
  );
  // It may be stored, or even sent, so this must not say that nothing was.
  if (!result)
    return problem("store_unavailable", { detail: `The refund records did not answer. ${ASK_AGAIN}` });
  if (result.kind === "stopped") return stopped();
  if (result.kind === "answered") return answerFor(call, result.intent, result);
  if (result.kind === "sale_changed")
    return saleChanged(result.committed, alreadyRefunded ?? 0, deps.policy.currency);

  const { existing } = result;
  const view =
    existing.kind === "intent" ? intentViewOf(existing, client.role) : viewOf(existing, client.role);
  return problem("reference_in_use", { existing: maySee(client, existing) ? view : undefined });
}

/** A shop shows this to its staff, so it speaks of money and says what to do. */
function saleChanged(committed: number, alreadyRefunded: number, currency: string): Reply {
  const money = (amount: number): string => displayMoney(amount, currency);
  const missing =
    committed > alreadyRefunded
      ? `This sale has had ${money(committed - alreadyRefunded)} in refunds that your records do not show.`
      : "Your records seem to lack an earlier refund that you asked for on this sale.";
  const detail = `${missing} In all, ${money(committed)} has been paid or is on its way through this service. Nothing more was sent. Check whether the customer is still owed anything, and bring your records up to date before you ask again.`;
  return problem("sale_changed", { detail, committed, currency });
}

/** The reply to a request that may have sent the intent. `asked` is absent when an operator pays it. */
export function answerFor({ client }: Call, intent: Intent, asked?: Answered): Reply {
  const replayed = asked?.replayed;
  const view = intentViewOf(intent, client.role);
  const { id, status, cause, message } = view;
  const headers = {
    location: `/v1/refund-intents/${id}`,
    ...(asked?.isRepeat && { "idempotent-replayed": "true" }),
  };
  if (status === "declined" || status === "cancelled") {
    const detail = status === "declined" ? `${message} ${CORRECT_IT}` : message;
    return problem((cause ?? status) as ProblemCode, { detail, intent: view, replayed }, headers);
  }
  return { ...json(status === "paid" ? 201 : 202, { ...view, replayed }, headers), facts: { intentId: id } };
}

export function stopped(): Reply {
  return problem("refunds_stopped", {
    detail: `Refunds have been stopped by the service's operator, and this request was not stored. ${ASK_AGAIN}`,
  });
}
