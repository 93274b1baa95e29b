// The part of the URL after `#` names the page and holds its filters.
import { useLayoutEffect, useState } from "preact/hooks";

export type Query = Record<string, string | undefined>;

export function href(path: string, query: Query = {}): string {
  const given = Object.entries(query).filter((entry): entry is [string, string] => Boolean(entry[1]));
  return given.length > 0 ? `#${path}?${new URLSearchParams(given)}` : `#${path}`;
}

export function go(path: string, query?: Query): void {
  location.hash = href(path, query);
}

export function useAddress(): { path: string; query: Query } {
  const [hash, setHash] = useState(location.hash);
  useLayoutEffect(() => {
    const follow = (): void => setHash(location.hash);
    addEventListener("hashchange", follow);
    return () => removeEventListener("hashchange", follow);
  }, []);
  const [, path = "", search] = /^#?\/?([^?]*)\??(.*)$/.exec(hash) ?? [];
  return { path: `/${path}`, query: Object.fromEntries(new URLSearchParams(search)) };
}
