// NetPG's refund URL, as its specification describes it. Like the real one, it pays a repeated
// request again. The specification promises no cap on a sale's total, so there is none here.
import { createServer } from "node:http";
import { TEST_MERCHANT_ID } from "../../functions/netpg/merchant-id.ts";
import { listen, type Running, readBody } from "../local/listen.ts";
import { fieldsOf, judge } from "./judge.ts";
import type { Scenario } from "./scenarios.ts";

const FIRST_REFERENCE = 900_001;

export interface Payout {
  /** NetPG's. */
  reference: string;
  crossReference: string;
  amount: number;
  at: string;
}

export interface SimulatorOptions {
  merchantId?: string;
  /** What it has paid before. */
  ledger?: Payout[];
  /** Hears of a payout before the caller does. */
  onPayout?(payout: Payout): void;
  /** Sees each request first, and may choose its scenario. */
  intercept?(form: URLSearchParams): Scenario | undefined;
}

export interface Simulator extends Running {
  ledger: Payout[];
}

export async function startSimulator(options: SimulatorOptions = {}): Promise<Simulator> {
  const { merchantId = TEST_MERCHANT_ID, ledger = [], onPayout, intercept } = options;

  const server = createServer(async (request, response) => {
    const form = new URLSearchParams((await readBody(request)).toString());
    const { amount, crossReference } = fieldsOf(form);
    const scenario = intercept?.(form) ?? judge(form, merchantId);

    const reference = String(FIRST_REFERENCE + ledger.length);
    if (scenario.pays) {
      const payout = { reference, crossReference, amount: Number(amount), at: new Date().toISOString() };
      ledger.push(payout);
      onPayout?.(payout);
    }
    response.setHeader("content-type", "text/html");
    scenario.answer(response, reference);
  });
  const { url, stop } = await listen(server);
  return { url: `${url}/refund/process.php`, stop, ledger };
}
