import { type Client, createClient } from "../../client/client.ts";
import type { Identity } from "../../client/types.ts";
import { CALLS_PER_SECOND, pacedFetch } from "../../sheets/pace.ts";

const SAVED_AS = "key";

/** The event that says that the service's status, with its counts and batches, is out of date. */
export const CHANGED = "changed";

/** Set before any page is drawn. Signing out reloads, so nothing of one person's is left for the next. */
export let api: Client;
export let me: Identity;

export function savedKey(): string | null {
  return sessionStorage.getItem(SAVED_AS);
}

export async function signIn(key: string): Promise<void> {
  if (!/^[!-~]+$/.test(key)) throw new Error("A key has no spaces or accents. Paste it again.");
  let isSignedIn = false;
  // A key that has been revoked leads to the sign-in page, which tries it once more and says so.
  async function watched(url: string, init: RequestInit): Promise<Response> {
    const response = await fetch(url, init);
    if (response.status === 401 && isSignedIn) location.reload();
    return response;
  }
  // Someone is watching, so a long wait is reported as an error.
  api = createClient({ url: location.origin, key, maxAttempts: 3, maxWaitMs: 2000, fetch: watched });
  me = await api.me();
  if (me.role === "storefront") {
    throw new Error("That is a shop's key. The console needs an operator's or a viewer's.");
  }
  sessionStorage.setItem(SAVED_AS, key);
  isSignedIn = true;
}

/** For long work, which must leave room for storefronts and can wait out a throttle. */
export function pacedApi(maxWaitMs?: number): Client {
  const key = savedKey() ?? "";
  return createClient({ url: location.origin, key, maxWaitMs, fetch: pacedFetch(CALLS_PER_SECOND) });
}

export async function readAll<T>(list: AsyncIterable<T>): Promise<T[]> {
  const all: T[] = [];
  for await (const item of list) all.push(item);
  return all;
}

export function refreshStatus(): void {
  dispatchEvent(new Event(CHANGED));
}

export function signOut(): void {
  sessionStorage.removeItem(SAVED_AS);
  location.reload();
}

export function mayAct(): boolean {
  return me.role === "operator";
}
