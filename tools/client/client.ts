import { outcomeOf, type RefundResult, resultOf } from "./outcome.ts";
import {
  type Attempt,
  type CallOptions,
  type ClientOptions,
  createTransport,
  isReplayed,
  type Request,
} from "./transport.ts";
import type * as Api from "./types.ts";

const ASK_WITHIN_MS = 30_000;

/** What a template such as `refund-${id}` gives when `id` is missing. */
const MADE_FROM_MISSING_VALUE = /undefined|(^|[\W_])(null|NaN)$|\[object Object\]/;

/** Made from the refund's ID in your own records, and the same on every retry. */
export interface Keyed extends CallOptions {
  idempotencyKey: string;
}

export interface AskOptions extends CallOptions {
  /** Sends a `reference` such as `refund-undefined`, which is otherwise refused as the work of a bug. */
  allowAnyReference?: boolean;
}

type Noted = CallOptions & { note: string };
type Paged = { limit?: number; cursor?: string | null };

/** A bad argument is a `TypeError`. `refund` has no other error. The other calls reject with an `ApiError`. */
export interface Client {
  /**
   * Resolves with the intent, whether that is paid, waiting, declined or cancelled. It tries for at
   * most 30 s. If it rejects, calling again with the same sale and `reference` is safe.
   */
  createIntent(request: Api.IntentRequest, options?: AskOptions): Promise<Api.IntentReply>;
  getIntent(id: string, options?: CallOptions): Promise<Api.Intent>;
  /** Every match, newest first. */
  intents(filters?: Api.IntentFilters, options?: CallOptions): AsyncGenerator<Api.Intent>;
  intentPage(query?: Api.IntentFilters & Paged, options?: CallOptions): Promise<Api.IntentPage>;
  payIntent(id: string, options?: Partial<Noted> & { version?: number }): Promise<Api.Intent>;
  cancelIntent(id: string, options: Noted & { version?: number }): Promise<Api.Intent>;
  /** Records that `refund`, a succeeded refund of the same sale, has paid the intent. It sends nothing. */
  settleIntent(id: string, options: Noted & { refund: string; version?: number }): Promise<Api.Intent>;
  /** Puts an exported intent back, to wait for a person. Only while refunds are stopped. */
  restoreIntent(request: Api.RestoredIntentRequest, options?: CallOptions): Promise<Api.Intent>;
  blockSale(crossReference: string, options: Api.Block & CallOptions): Promise<Api.Sale>;
  unblockSale(crossReference: string, options: Api.Unblock & CallOptions): Promise<Api.Sale>;
  reportBatch(progress: Api.BatchProgress, options?: CallOptions): Promise<Api.BatchProgress>;
  addNote(id: string, options: Noted): Promise<Api.Refund>;
  refund(request: Api.RefundRequest, options: Keyed): Promise<RefundResult>;
  /** Polls while the refund is pending or unknown, for a minute by default. It sends nothing to NetPG. */
  waitForOutcome(
    id: string,
    options?: CallOptions & { timeoutMs?: number; intervalMs?: number },
  ): Promise<RefundResult>;
  createForm(request: Api.FormRequest, options: Keyed): Promise<Api.FormLink>;
  get(id: string, options?: CallOptions): Promise<Api.Refund>;
  /** Every match, newest first. */
  list(filters?: Api.Filters, options?: CallOptions): AsyncGenerator<Api.Refund>;
  page(query?: Api.Filters & Paged, options?: CallOptions): Promise<Api.Page>;
  /** Every match as one CSV file, with its byte-order mark. */
  exportCsv(filters?: Api.Filters, options?: CallOptions): Promise<string>;
  sale(crossReference: string, options?: CallOptions): Promise<Api.Sale>;
  totals(period?: Api.Period, options?: CallOptions): Promise<Api.Totals>;
  status(options?: CallOptions): Promise<Api.ServiceStatus>;
  me(options?: CallOptions): Promise<Api.Identity>;
  acknowledge(id: string, options?: Partial<Noted>): Promise<Api.Refund>;
  resolve(id: string, finding: Api.Finding, options?: CallOptions): Promise<Api.Refund>;
  correct(id: string, finding: Api.Finding, options?: CallOptions): Promise<Api.Refund>;
  /** `added` is false if the ledger had it already. */
  recordOutside(
    request: Api.OutsideRefundRequest,
    options: Keyed,
  ): Promise<{ refund: Api.Refund; added: boolean }>;
}

export class ApiError extends Error {
  override readonly name = "ApiError";
  /** 0 if no reply came. */
  readonly status: number;
  readonly problem?: Api.Problem;
  /** From `createIntent` and `payIntent`: a request may have got through, even if the last was refused. */
  readonly mayHaveArrived: boolean;

  constructor({ summary, status, problem }: Attempt, mayHaveArrived = false) {
    super(summary);
    this.status = status;
    this.problem = problem;
    this.mayHaveArrived = mayHaveArrived;
  }
}

export function createClient(options: ClientOptions): Client {
  const { send, clock } = createTransport(options ?? {});

  async function call(request: Request, isWhole = ({ json }: Attempt) => Boolean(json)): Promise<Attempt> {
    const { last } = await send(request);
    if (last.status < 200 || last.status > 299 || !isWhole(last)) throw new ApiError(last);
    return last;
  }
  const json = async <T>(request: Request): Promise<T> => (await call(request)).json as T;
  const get = <T>(path: string, options?: CallOptions): Promise<T> => json({ path, signal: options?.signal });
  const post = <T>(path: string, body: object, options?: CallOptions): Promise<T> =>
    json({ path, body, signal: options?.signal });
  /** For a call whose options, apart from the signal, are its body. */
  const act = <T>(path: string, { signal, ...body }: CallOptions = {}): Promise<T> =>
    json({ path, body, signal });
  const refundPath = (id: string): string => `/v1/refunds/${encodeURIComponent(id)}`;
  const intentPath = (id: string): string => `/v1/refund-intents/${encodeURIComponent(id)}`;
  const salePath = (crossReference: string): string => `/v1/sales/${encodeURIComponent(crossReference)}`;

  async function askFor(
    request: Request,
    howToRetry: string,
  ): Promise<{ intent: Api.Intent; replayed: boolean }> {
    const { last, earlier } = await send(request);
    const reply = last.status === 201 || last.status === 202 ? (last.json as Api.Intent) : undefined;
    const intent = last.status === 422 ? last.problem?.intent : reply;
    if (typeof intent?.id === "string") {
      // A service before 0.4 gives only the header.
      return { intent, replayed: (last.json as Partial<Api.IntentReply>).replayed ?? isReplayed(last) };
    }
    if (last.problem && last.status < 500 && earlier.length === 0) throw new ApiError(last);
    const advice = `The service may have this refund, so do not pay it another way. ${howToRetry}`;
    throw new ApiError({ ...last, summary: `${last.summary} ${advice}` }, true);
  }

  async function* everyPage<T>(path: string, filters?: object, options?: CallOptions): AsyncGenerator<T> {
    let page: { data: T[]; nextCursor: string | null } | undefined;
    do {
      const next: string = withQuery(path, { ...filters, limit: 100, cursor: page?.nextCursor });
      page = await get<NonNullable<typeof page>>(next, options);
      yield* page.data;
    } while (page.nextCursor);
  }

  return {
    async createIntent(body, options) {
      // Every refund of a sale would share such a reference, and the second would be taken for the first.
      if (!options?.allowAnyReference && MADE_FROM_MISSING_VALUE.test(body?.reference ?? "")) {
        throw new TypeError(
          "`reference` was made from a missing value, so nothing was sent. Check how it is made.",
        );
      }
      const request = { path: "/v1/refund-intents", body, signal: options?.signal, withinMs: ASK_WITHIN_MS };
      const { intent, replayed } = await askFor(request, "Calling again is safe with the same reference.");
      return { ...intent, replayed };
    },
    getIntent: (id, options) => get(intentPath(id), options),
    intents: (filters, options) => everyPage("/v1/refund-intents", filters, options),
    intentPage: (query, options) => get(withQuery("/v1/refund-intents", query), options),
    payIntent: async (id, { signal, ...body } = {}) =>
      (await askFor({ path: `${intentPath(id)}/pay`, body, signal }, "Calling again is safe.")).intent,
    cancelIntent: (id, options) => act(`${intentPath(id)}/cancel`, options),
    settleIntent: (id, options) => act(`${intentPath(id)}/settle`, options),
    restoreIntent: (body, options) => post("/v1/restored-intents", body, options),

    // Not async, so that a bad argument throws at once.
    refund(body, options) {
      if (!body || typeof body !== "object") throw new TypeError("Give the refund as an object.");
      return send(keyed("/v1/refunds", body, options)).then(({ last, earlier }) => resultOf(last, earlier));
    },

    async waitForOutcome(id, { timeoutMs = 60_000, intervalMs = 2000, signal } = {}) {
      const stopAt = clock.now() + timeoutMs;
      let refund = await get<Api.Refund>(refundPath(id), { signal });
      while (!signal?.aborted) {
        if (!refund.supersededBy) {
          if (refund.status === "succeeded" || refund.status === "failed" || clock.now() >= stopAt) break;
          await clock.sleep(Math.min(intervalMs, stopAt - clock.now()), signal);
        }
        try {
          refund = await get(refundPath(refund.supersededBy ?? refund.id), { signal });
        } catch (error) {
          if (!signal?.aborted) throw error;
        }
      }
      return outcomeOf(refund);
    },

    async exportCsv(filters, { signal } = {}) {
      const isCsv = ({ headers }: Attempt): boolean => /^text\/csv/.test(headers?.get("content-type") ?? "");
      const parts: string[] = [];
      let path: string | undefined = withQuery("/v1/refunds", { ...filters, limit: 100 });
      while (path) {
        const request: Request = { path, headers: { accept: "text/csv" }, signal };
        const { text, headers } = await call(request, isCsv);
        parts.push(parts.length === 0 ? text : text.slice(text.indexOf("\n") + 1));
        path = /^<(\/[^>]+)>/.exec(headers?.get("link") ?? "")?.[1];
      }
      // Reading a body as text drops its byte-order mark.
      return `\ufeff${parts.join("")}`;
    },

    async recordOutside(body, options) {
      const reply = await call(keyed("/v1/outside-refunds", body, options));
      return { refund: reply.json as Api.Refund, added: reply.status === 201 && !isReplayed(reply) };
    },

    createForm: (body, options) => json(keyed("/v1/refund-forms", body, options)),
    get: (id, options) => get(refundPath(id), options),
    list: (filters, options) => everyPage("/v1/refunds", filters, options),
    page: (query, options) => get(withQuery("/v1/refunds", query), options),
    sale: (crossReference, options) => get(salePath(crossReference), options),
    blockSale: (crossReference, options) => act(`${salePath(crossReference)}/block`, options),
    unblockSale: (crossReference, options) => act(`${salePath(crossReference)}/unblock`, options),
    reportBatch: (body, options) => post("/v1/batches", body, options),
    totals: (period, options) => get(withQuery("/v1/totals", period), options),
    status: (options) => get("/v1/status", options),
    me: (options) => get("/v1/me", options),
    acknowledge: (id, options) => act(`${refundPath(id)}/acknowledge`, options),
    addNote: (id, options) => act(`${refundPath(id)}/note`, options),
    resolve: (id, finding, options) => post(`${refundPath(id)}/resolve`, finding, options),
    correct: (id, finding, options) => post(`${refundPath(id)}/correct`, finding, options),
  };
}

function keyed(path: string, body: object, options: Keyed | undefined): Request {
  const key = options?.idempotencyKey;
  if (
    typeof key !== "string" ||
    !/^([ -~]{1,255}|"[ -~]{1,255}")$/.test(key) ||
    key.includes(",") ||
    !key.trim()
  ) {
    throw new TypeError("`idempotencyKey` must be 1 to 255 printable ASCII characters, with no comma.");
  }
  // Every refund that lacked an ID would share this key, and only the first would be paid.
  // A caller who means it can put it in double quotes, which the service drops.
  if (!/^".*"$/.test(key) && MADE_FROM_MISSING_VALUE.test(key)) {
    throw new TypeError("`idempotencyKey` was made from a missing value. Make it from the refund's own ID.");
  }
  return { path, body, headers: { "idempotency-key": key }, signal: options?.signal };
}

function withQuery(path: string, query: object = {}): string {
  const given = Object.entries(query).filter(([, value]) => (value ?? "") !== "");
  return given.length > 0 ? `${path}?${new URLSearchParams(given)}` : path;
}
