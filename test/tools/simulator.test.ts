import { expect, test } from "vitest";
import { startSimulator } from "../../tools/simulator/simulator.ts";
import { kept } from "../support/runtime.ts";

const { url, ledger } = kept(await startSimulator());
const post = async (body) => (await fetch(url, { method: "POST", body })).text();

test.each([
  ["amount=1&crossreference=1", "MISSING MERCHANT ID"],
  ["merchantid=18&amount=1&crossreference=1", "INVALID MERCHANT ID"],
  ["merchantid=0000018", "MISSING AMOUNT"],
  ["merchantid=0000018&amount=-1&crossreference=1", "INVALID AMOUNT"],
  ["merchantid=0000018&amount=1&crossreference=A1", "INVALID CROSS REFERENCE"],
  [
    "merchantid=0000018&amount=1000001&crossreference=1",
    "REFUND AMOUNT IS GREATER THAN ORIGINAL SALE AMOUNT",
  ],
])("%s is %s", async (body, error) => {
  expect(await post(body)).toBe(`ERROR:${error}`);
  expect(ledger).toEqual([]);
});

test("it strips points and commas, and pays a repeated request again", async () => {
  const replies = [];
  for (const amount of ["10.5", "10.5", "1,034.45"])
    replies.push(await post(`merchantid=0000018&amount=${amount}&crossreference=1`));
  expect(replies).toEqual(["SUCCESS:900001", "SUCCESS:900002", "SUCCESS:900003"]);
  expect(ledger.map(({ amount }) => amount)).toEqual([105, 105, 103_445]);
});
