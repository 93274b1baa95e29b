import { formatMoney } from "../../functions/refunds/ledger/money.ts";

export const session = { key: "", currency: "GBP" };

export function money(amount: number): string {
  return formatMoney(amount, session.currency);
}

export async function send(path: string, body?: object, headers?: Record<string, string>): Promise<Response> {
  try {
    return await fetch(path, {
      method: body ? "POST" : "GET",
      body: body && JSON.stringify(body),
      headers: { authorization: `Bearer ${session.key}`, "content-type": "application/json", ...headers },
      signal: AbortSignal.timeout(35_000),
    });
  } catch {
    throw new Error("The service did not answer. Check your connection, and try again.");
  }
}

export async function expectOk(response: Response): Promise<Response> {
  if (response.ok) return response;
  if (response.status === 401) throw new Error("That key is not known. It may have been revoked.");
  const { detail }: { detail?: string } = await response.json().catch(() => ({}));
  throw new Error(detail ?? `The service answered ${response.status}. Try again.`);
}

export async function call<T>(path: string, body?: object): Promise<T> {
  return (await expectOk(await send(path, body))).json();
}

export function listPath(filters: Record<string, string>, cursor?: string | null): string {
  return `/v1/refunds?${new URLSearchParams({ ...filters, ...(cursor && { cursor }) })}`;
}
