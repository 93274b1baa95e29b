// Sends a request, and sends it again while that may help. Every call of the API is safe to repeat.
import type { Problem } from "./types.ts";

/** API Gateway gives up at 30 s, and by then the function has stopped too. */
export const REQUEST_LIFE_MS = 35_000;

export interface ClientOptions {
  url: string;
  key: string;
  /** Default 5. Unless this is given, `createIntent` tries as often as its 30 s allow. */
  maxAttempts?: number;
  /** A longer `Retry-After` is handed back to the caller instead of waited out. Default 60,000. */
  maxWaitMs?: number;
  /** A call ends after this long, even in mid-request. 0 allows one whole attempt. The default is no limit. */
  maxElapsedMs?: number;
  /** Replacements for the platform's own, as in a test. */
  fetch?: (url: string, init: RequestInit) => Promise<Response>;
  clock?: Clock;
}

export interface Clock {
  now(): number;
  sleep(ms: number, signal?: AbortSignal): Promise<void>;
  random(): number;
}

export interface CallOptions {
  /** Ends the call, but not what the service has begun. A refund then ends in doubt. */
  signal?: AbortSignal;
}

export interface Request extends CallOptions {
  path: string;
  body?: object;
  headers?: Record<string, string>;
  /** This call's own limit, which takes the place of the default number of attempts. */
  withinMs?: number;
}

/** The result of one attempt. `status` is 0 where no whole reply came. */
export interface Attempt {
  sentAt: number;
  status: number;
  text: string;
  json?: unknown;
  headers?: Headers;
  /** Set only if the service itself refused. An error from a proxy or API Gateway proves nothing. */
  problem?: Problem;
  retryAfterMs?: number;
  /** What happened, for a person. */
  summary: string;
}

export interface Transport {
  clock: Clock;
  /** Resolves with the last attempt, and those before it. */
  send(request: Request): Promise<{ last: Attempt; earlier: Attempt[] }>;
}

export const REAL_CLOCK: Clock = {
  now: () => Date.now(),
  sleep: (ms, signal) => new Promise((resolve) => after(ms, signal, resolve)),
  random: () => Math.random(),
};

export function createTransport(options: ClientOptions): Transport {
  const { maxAttempts, maxWaitMs = 60_000, maxElapsedMs, clock = REAL_CLOCK } = options;
  const base = checkedUrl(options.url);
  const key = typeof options.key === "string" ? options.key.trim() : "";
  if (!/^[!-~]+$/.test(key)) throw new TypeError("`key` must be an API key.");
  if (maxAttempts !== undefined && (!Number.isInteger(maxAttempts) || maxAttempts < 1)) {
    throw new TypeError("`maxAttempts` must be a whole number from 1.");
  }

  async function attempt(request: Request, body: string | undefined, stopAt: number): Promise<Attempt> {
    const { path, headers, signal } = request;
    const sentAt = clock.now();
    const stop = new AbortController();
    const cancel = after(Math.min(REQUEST_LIFE_MS, stopAt - sentAt), signal, () => stop.abort());
    const init: RequestInit = {
      method: body ? "POST" : "GET",
      body,
      headers: { authorization: `Bearer ${key}`, "content-type": "application/json", ...headers },
      redirect: "manual",
      // Next.js would otherwise cache a refund's first status for ever.
      cache: "no-store",
      signal: stop.signal,
    };
    try {
      const response = await (options.fetch ?? fetch)(base + path, init);
      return { sentAt, ...read(response, await response.text(), clock.now()) };
    } catch (error) {
      const { name, cause } = error as Error & { cause?: { code?: string } };
      const why = stop.signal.aborted && !signal?.aborted ? "TimeoutError" : (cause?.code ?? name);
      return { sentAt, status: 0, text: "", summary: `No reply from ${base} (${why}).` };
    } finally {
      cancel();
    }
  }

  return {
    clock,
    async send(request) {
      const { signal, withinMs } = request;
      // Written once, so that every attempt is the same even if the caller's object changes.
      const body = request.body && JSON.stringify(request.body, keepNumbers);
      const stopAt = clock.now() + Math.min(maxElapsedMs || Infinity, withinMs ?? Infinity);
      const attempts = maxElapsedMs === 0 ? 1 : (maxAttempts ?? (withinMs ? Infinity : 5));
      const earlier: Attempt[] = [];
      while (true) {
        const last = await attempt(request, body, stopAt);
        const backoffMs = Math.min(500 * 2 ** earlier.length, 8000);
        const waitMs = last.retryAfterMs ?? backoffMs / 2;
        if (!isWorthRetrying(last) || earlier.length + 1 === attempts || waitMs > maxWaitMs)
          return { last, earlier };
        const sleepMs = waitMs + (clock.random() * backoffMs) / 2;
        if (clock.now() + sleepMs >= stopAt) return { last, earlier };
        await clock.sleep(sleepMs, signal);
        if (signal?.aborted) return { last, earlier };
        earlier.push(last);
      }
    },
  };
}

/** Calls `then` when the time is up or the signal aborts, whichever is first. It returns a function that cancels the wait. */
function after(ms: number, signal: AbortSignal | undefined, then: () => void): () => void {
  const cancel = (): void => {
    clearTimeout(timer);
    signal?.removeEventListener("abort", end);
  };
  const end = (): void => {
    cancel();
    then();
  };
  signal?.addEventListener("abort", end);
  const timer = setTimeout(end, ms);
  if (signal?.aborted) end();
  return cancel;
}

/** JSON writes NaN as null, which would silently drop a `saleAmount`. As text, the service refuses it. */
function keepNumbers(_name: string, value: unknown): unknown {
  const unwritable = typeof value === "bigint" || (typeof value === "number" && !Number.isFinite(value));
  return unwritable ? String(value) : value;
}

export function isReplayed({ headers }: Attempt): boolean {
  return headers?.get("idempotent-replayed") === "true";
}

function isWorthRetrying({ status, problem }: Attempt): boolean {
  return [0, 408, 429].includes(status) || status >= 500 || problem?.code === "request_in_progress";
}

function read({ status, ok, headers }: Response, text: string, now: number): Omit<Attempt, "sentAt"> {
  const json = parse(text);
  const { code, detail } = (json ?? {}) as Partial<Problem>;
  const problem = !ok && typeof code === "string" ? (json as Problem) : undefined;
  const foreign =
    status === 429 ? "Too many requests (HTTP 429)." : `The reply (HTTP ${status}) is not the API's.`;
  const summary = problem ? `${code}: ${detail ?? `HTTP ${status}`}` : foreign;

  const retryAfter = headers.get("retry-after") ?? "";
  const waitMs = /^[\d.]+$/.test(retryAfter) ? Number(retryAfter) * 1000 : Date.parse(retryAfter) - now;
  const retryAfterMs = Number.isNaN(waitMs) ? undefined : Math.max(0, waitMs);
  return { status, text, json, headers, problem, retryAfterMs, summary };
}

function parse(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

function checkedUrl(url: unknown): string {
  const text = String(url).trim();
  const safe = /^(https:\/\/[^\s/@?#]+|http:\/\/(localhost|127(\.\d+){3}|\[::1\])(:\d+)?)(\/[^\s?#]*)?$/i;
  if (safe.test(text) && URL.canParse(text)) return text.replace(/\/+$/, "");
  throw new TypeError("`url` must be the API's URL: https, or http on loopback.");
}
