// Sends a request, and sends it again while that may help. Every call of the API is safe to repeat.
import type { Problem } from "./types.ts";

/** API Gateway gives up at 30 s, and by then the function has stopped too. */
export const REQUEST_LIFE_MS = 35_000;

export interface ClientOptions {
  url: string;
  key: string;
  /** Default 5. */
  maxAttempts?: number;
  /** A longer `Retry-After` is handed back to the caller instead of waited out. Default 60,000. */
  maxWaitMs?: number;
  /** No new attempt starts once a call has taken this long. By default only `maxAttempts` ends a call. */
  maxElapsedMs?: number;
  /** Stand-ins for the platform's own. */
  fetch?: (url: string, init: RequestInit) => Promise<Response>;
  clock?: Clock;
}

export interface Clock {
  now(): number;
  sleep(ms: number): Promise<void>;
  random(): number;
}

export interface Request {
  path: string;
  body?: object;
  headers?: Record<string, string>;
}

/** One attempt's end. `status` is 0 where no whole reply came. */
export interface Attempt {
  sentAt: number;
  status: number;
  text: string;
  json?: unknown;
  headers?: Headers;
  /** Set only if the service itself refused. Something in front of it cannot speak for it. */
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
  sleep: (ms) => new Promise((resolve) => setTimeout(resolve, ms)),
  random: () => Math.random(),
};

export function createTransport(options: ClientOptions): Transport {
  const { maxAttempts = 5, maxWaitMs = 60_000, maxElapsedMs = Infinity, clock = REAL_CLOCK } = options;
  const base = checkedUrl(options.url);
  const key = typeof options.key === "string" ? options.key.trim() : "";
  if (!/^[!-~]+$/.test(key)) throw new TypeError("`key` must be an API key.");
  if (!Number.isInteger(maxAttempts) || maxAttempts < 1) {
    throw new TypeError("`maxAttempts` must be a whole number from 1.");
  }

  async function attempt({ path, headers }: Request, body?: string): Promise<Attempt> {
    const sentAt = clock.now();
    const init: RequestInit = {
      method: body ? "POST" : "GET",
      body,
      headers: { authorization: `Bearer ${key}`, "content-type": "application/json", ...headers },
      redirect: "manual",
      signal: AbortSignal.timeout(REQUEST_LIFE_MS),
    };
    try {
      const response = await (options.fetch ?? fetch)(base + path, init);
      return { sentAt, ...read(response, await response.text(), clock.now()) };
    } catch (error) {
      const { name, cause } = error as Error & { cause?: { code?: string } };
      return { sentAt, status: 0, text: "", summary: `No reply from ${base} (${cause?.code ?? name}).` };
    }
  }

  return {
    clock,
    async send(request) {
      // Written once, so that every attempt is the same even if the caller's object changes.
      const body = request.body && JSON.stringify(request.body, keepNumbers);
      const stopAt = clock.now() + maxElapsedMs;
      const earlier: Attempt[] = [];
      while (true) {
        const last = await attempt(request, body);
        const backoffMs = Math.min(500 * 2 ** earlier.length, 8000);
        const waitMs = last.retryAfterMs ?? backoffMs / 2;
        const tooLong = waitMs > maxWaitMs || clock.now() + waitMs > stopAt;
        if (!mayPass(last) || earlier.length + 1 === maxAttempts || tooLong) return { last, earlier };
        earlier.push(last);
        await clock.sleep(waitMs + (clock.random() * backoffMs) / 2);
      }
    },
  };
}

/** JSON writes NaN as null, which would silently drop a `saleAmount`. As text, the service refuses it. */
function keepNumbers(_name: string, value: unknown): unknown {
  const unwritable = typeof value === "bigint" || (typeof value === "number" && !Number.isFinite(value));
  return unwritable ? String(value) : value;
}

function mayPass({ status, problem }: Attempt): boolean {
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
