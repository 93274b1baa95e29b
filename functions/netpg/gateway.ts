import type { Account, Log } from "../refunds/ports.ts";
import { netpgAccount } from "./account.ts";

export interface MerchantId {
  get(): Promise<string>;
  forget(): void;
}

/** The account under the current merchant ID, or undefined if that ID is missing or cannot be used. */
export async function openAccount(url: URL, merchantId: MerchantId, log: Log): Promise<Account | undefined> {
  try {
    // A rejected ID may just have been corrected, so the next request reads the secret again.
    return netpgAccount(url, await merchantId.get(), () => merchantId.forget());
  } catch (error) {
    log.error("No usable merchant ID", { error });
    log.metric("AccountErrors", 1);
    return undefined;
  }
}
