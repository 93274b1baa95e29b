/** As much of a server's response as a scenario uses, so that Lambda can stand in for one. */
export interface Wire {
  writeHead(status: number): Wire;
  end(body: string): void;
  socket: { resetAndDestroy(): void } | null;
}

export interface Scenario {
  /** A cross reference that begins with these digits plays this scenario. */
  trigger?: string;
  pays: boolean;
  answer(response: Wire, reference: string): void;
}

const UNRECORDED =
  "ERROR:PAYMENT REFUNDED BUT THERE WAS A PROBLEM RECORDING THE TRANSACTION, CONTACT SUPPORT WITH REFERENCE; ";
const PHP_WARNING =
  "<br />\n<b>Warning</b>:  mysqli_connect(): Too many connections in <b>/var/www/refund/process.php</b> on line <b>88</b><br />\n";
const HTML = "<!DOCTYPE html><html><body><h1>Service temporarily unavailable</h1></body></html>";

function declines(trigger: string, message: string): Scenario {
  return { trigger, pays: false, answer: (response) => response.end(`ERROR:${message}`) };
}

function pays(trigger: string | undefined, prefix: string): Scenario {
  return { trigger, pays: true, answer: (response, reference) => response.end(prefix + reference) };
}

export const SCENARIOS = {
  success: pays(undefined, "SUCCESS:"),
  missingMerchantId: declines("999901", "MISSING MERCHANT ID"),
  invalidMerchantId: declines("999902", "INVALID MERCHANT ID"),
  accountNotActive: declines("999903", "ACCOUNT NOT ACTIVE"),
  missingAmount: declines("999904", "MISSING AMOUNT"),
  invalidAmount: declines("999905", "INVALID AMOUNT"),
  invalidCrossReference: declines("999906", "INVALID CROSS REFERENCE"),
  exceedsSale: declines("999907", "REFUND AMOUNT IS GREATER THAN ORIGINAL SALE AMOUNT"),
  unrecorded: pays("999908", UNRECORDED),
  paysAndHangs: { trigger: "999911", pays: true, answer: () => undefined },
  paysAndResets: { trigger: "999912", pays: true, answer: (response) => response.socket?.resetAndDestroy() },
  paysWithHtml: { trigger: "999913", pays: true, answer: (response) => response.writeHead(502).end(HTML) },
  hangs: { trigger: "999914", pays: false, answer: () => undefined },
  warnsOnSuccess: pays("999915", `${PHP_WARNING}SUCCESS:`),
  warnsOnUnrecorded: pays("999916", PHP_WARNING + UNRECORDED),
  /** `judge` plays this to a sale's first request only, and pays the later ones. */
  refusesOnce: declines("999921", "ACCOUNT NOT ACTIVE"),
} satisfies Record<string, Scenario>;
