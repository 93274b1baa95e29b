export const NETPG_URL = "https://netpg.sslsecure.co.uk/refund/process.php";
export const TEST_MERCHANT_ID = "0000018";

/** Finds the merchant ID in its secret's text. No error quotes that text. */
export function parseMerchantId(secret: string | undefined, production: boolean): string {
  const text = secret?.trim();
  if (!text) throw new Error("The merchant ID is not set. Run `netpg-refunds merchant set`.");
  const id = text.startsWith("{") ? fromJson(text) : text;
  if (!/^\d{1,7}$/.test(id)) {
    throw new Error('The merchant ID must be up to 7 digits, bare or as {"merchantId": "…"} in quotes.');
  }
  if (production && Number(id) === Number(TEST_MERCHANT_ID)) {
    throw new Error("NetPG's test merchant ID is refused in production.");
  }
  return id;
}

/** Only a string will do: a JSON number has lost its leading zeros. */
function fromJson(text: string): string {
  try {
    const { merchantId }: { merchantId?: unknown } = JSON.parse(text);
    return typeof merchantId === "string" ? merchantId.trim() : "";
  } catch {
    return "";
  }
}
