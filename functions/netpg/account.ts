import { ACCOUNT_ERRORS, type GatewayOutcome, notSent } from "../refunds/ledger/outcome.ts";
import type { Account } from "../refunds/ports.ts";
import { type Connection, openConnection } from "./connection.ts";
import { postOnce } from "./post-once.ts";
import { readReply } from "./reply.ts";

const KEPT_REPLY_CHARACTERS = 1000;

/** `onRejected` is called when NetPG refuses the merchant ID or the account. */
export function netpgAccount(url: URL, merchantid: string, onRejected?: () => void): Account {
  let early: Connection | undefined;
  const takeConnection = (): Connection | undefined => {
    const connection = early;
    early = undefined;
    return connection;
  };

  const submit = async (fields: Record<string, string>, timeoutMs: number): Promise<GatewayOutcome> => {
    const form = new URLSearchParams({ merchantid, ...fields });
    const exchange = await postOnce(url, form, timeoutMs, takeConnection());
    if (exchange.kind === "not_sent") {
      return notSent("gateway_unreachable", `No connection to NetPG: ${exchange.cause}.`);
    }
    const reply = shorten(redact(exchange.body, merchantid));
    const reading = readReply(exchange.body);
    // "PAYMENT REFUNDED BUT" means paid even in an incomplete reply. Its reference may be cut short, so drop that.
    if (reading.kind === "unrecorded") {
      return { ...reading, ...(exchange.kind === "broken" && { reference: null }), reply };
    }
    if (exchange.kind === "broken") {
      const cause = `Sent, but no whole reply came: ${exchange.cause}.`;
      return { kind: "unknown", cause, ...(reply && { reply }) };
    }
    if (exchange.status >= 300 && exchange.status < 400) {
      return { kind: "unknown", cause: `NetPG redirected (HTTP ${exchange.status}).`, reply };
    }
    if (reading.kind === "declined" && ACCOUNT_ERRORS.includes(reading.code)) onRejected?.();
    return { ...reading, reply };
  };

  return {
    connect() {
      early ??= openConnection(url);
    },
    close() {
      takeConnection()?.socket.destroy();
    },
    refund: (crossreference, amount, timeoutMs) =>
      submit({ amount: String(amount), crossreference }, timeoutMs),
    probe: (timeoutMs) => submit({}, timeoutMs),
  };
}

/** Hides the merchant ID, even without its leading zeros, as PHP may print it, if 4 digits or more remain. */
function redact(text: string, merchantId: string): string {
  const digits = merchantId.replace(/^0+/, "");
  return text.replaceAll(merchantId, "[merchant ID]").replace(/\d+/g, (number) => {
    return digits.length >= 4 && number.replace(/^0+/, "") === digits ? "[merchant ID]" : number;
  });
}

/** Keeps both ends of a long reply, since PHP's warnings come first and NetPG's answer last. */
function shorten(text: string): string {
  const half = KEPT_REPLY_CHARACTERS / 2;
  return text.length <= KEPT_REPLY_CHARACTERS ? text : `${text.slice(0, half)} […] ${text.slice(-half)}`;
}
