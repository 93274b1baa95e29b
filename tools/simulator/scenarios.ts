/** As much of a server's response as a scenario uses, so that Lambda can stand in for one. */
export interface Wire {
  writeHead(status: number): Wire;
  end(body: string): void;
  socket: { resetAndDestroy(): void } | null;
}

export interface Scenario {
  pays: boolean;
  answer(response: Wire, reference: string): void;
}

const UNRECORDED =
  "ERROR:PAYMENT REFUNDED BUT THERE WAS A PROBLEM RECORDING THE TRANSACTION, CONTACT SUPPORT WITH REFERENCE; ";
const PHP_WARNING =
  "<br />\n<b>Warning</b>:  mysqli_connect(): Too many connections in <b>/var/www/refund/process.php</b> on line <b>88</b><br />\n";
const HTML_PAGE = "<!DOCTYPE html><html><body><h1>Service temporarily unavailable</h1></body></html>";

const declines = (message: string): Scenario => ({ pays: false, answer: (r) => r.end(`ERROR:${message}`) });
const pays = (prefix: string): Scenario => ({
  pays: true,
  answer: (r, reference) => r.end(prefix + reference),
});

export const SCENARIOS = {
  success: pays("SUCCESS:"),
  missingMerchantId: declines("MISSING MERCHANT ID"),
  invalidMerchantId: declines("INVALID MERCHANT ID"),
  accountNotActive: declines("ACCOUNT NOT ACTIVE"),
  missingAmount: declines("MISSING AMOUNT"),
  invalidAmount: declines("INVALID AMOUNT"),
  invalidCrossReference: declines("INVALID CROSS REFERENCE"),
  exceedsSale: declines("REFUND AMOUNT IS GREATER THAN ORIGINAL SALE AMOUNT"),
  unrecorded: pays(UNRECORDED),
  paysAndHangs: { pays: true, answer: () => undefined },
  paysAndResets: { pays: true, answer: (response) => response.socket?.resetAndDestroy() },
  paysWithHtml: { pays: true, answer: (response) => response.writeHead(502).end(HTML_PAGE) },
  hangs: { pays: false, answer: () => undefined },
  warnsOnSuccess: pays(`${PHP_WARNING}SUCCESS:`),
  warnsOnUnrecorded: pays(PHP_WARNING + UNRECORDED),
  /** `judge` plays this to a sale's first request only, and pays the later ones. */
  refusesOnce: declines("ACCOUNT NOT ACTIVE"),
} satisfies Record<string, Scenario>;

/** A cross reference that begins with one of these plays its scenario. */
export const TRIGGERS: Record<string, Scenario> = {
  999901: SCENARIOS.missingMerchantId,
  999902: SCENARIOS.invalidMerchantId,
  999903: SCENARIOS.accountNotActive,
  999904: SCENARIOS.missingAmount,
  999905: SCENARIOS.invalidAmount,
  999906: SCENARIOS.invalidCrossReference,
  999907: SCENARIOS.exceedsSale,
  999908: SCENARIOS.unrecorded,
  999911: SCENARIOS.paysAndHangs,
  999912: SCENARIOS.paysAndResets,
  999913: SCENARIOS.paysWithHtml,
  999914: SCENARIOS.hangs,
  999915: SCENARIOS.warnsOnSuccess,
  999916: SCENARIOS.warnsOnUnrecorded,
  999921: SCENARIOS.refusesOnce,
};
