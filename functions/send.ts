import type { Context } from "aws-lambda";
import { FUNCTION_MARGIN_MS } from "./common/timing.ts";
import { clients, payingPorts, settings } from "./paying.ts";
import { listClients } from "./platform/clients.ts";
import { send } from "./refunds/intents/sender.ts";
import type { Ports } from "./refunds/ports.ts";
import { readOr } from "./refunds/records/update.ts";

export async function handler(
  _event: unknown,
  context: Pick<Context, "awsRequestId" | "getRemainingTimeInMillis">,
): Promise<void> {
  const refundMs = settings.NETPG_TIMEOUT_MS + FUNCTION_MARGIN_MS;
  // A refund's lease is set from its deadline, so that deadline must not be later than the function's own.
  const forRefund = (): ReturnType<typeof payingPorts> =>
    payingPorts(context.awsRequestId, Math.min(refundMs, context.getRemainingTimeInMillis()));
  const ports = forRefund();
  await send({
    ...ports,
    job: "Sender",
    stopAt: ports.clock.now() + context.getRemainingTimeInMillis() - refundMs,
    atOnce: settings.SENDS_AT_ONCE ?? 10,
    listClients: (wanted) => listClients(clients, wanted),
    forRefund,
  });
  await recordRun(ports).catch((error: unknown) => ports.log.error("The run was not recorded", { error }));
}

/** For `doctor`. If this write loses a race, another run has just recorded itself, which is as good. */
async function recordRun(ports: Ports): Promise<void> {
  const lastRunAt = ports.clock.now();
  const heartbeat = await readOr(ports, { kind: "heartbeat", id: "sender", revision: 0, lastRunAt });
  await ports.store.write({ ...heartbeat, revision: heartbeat.revision + 1, lastRunAt });
}
