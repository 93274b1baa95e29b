import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { SCENARIOS } from "../../tools/simulator/scenarios.ts";
import { startSimulator } from "../../tools/simulator/simulator.ts";
import { kept, STOREFRONT, serve } from "../support/runtime.ts";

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
  const before = [...ledger];
  expect(await post(body)).toBe(`ERROR:${error}`);
  expect(ledger).toEqual(before);
});

test("it strips points and commas, and pays a repeated request again", async () => {
  const replies = [];
  for (const amount of ["10.5", "10.5", "1,034.45"])
    replies.push(await post(`merchantid=0000018&amount=${amount}&crossreference=1`));
  expect(replies).toEqual(["SUCCESS:900001", "SUCCESS:900002", "SUCCESS:900003"]);
  expect(ledger.map(({ amount }) => amount)).toEqual([105, 105, 103_445]);
});

test("999921 refuses each sale once, and then pays it", async () => {
  const replies = [];
  for (const sale of ["99992101", "99992102", "99992101", "99992101"])
    replies.push(await post(`merchantid=0000018&amount=5&crossreference=${sale}`));
  const [refused, paid] = ["ERROR:ACCOUNT NOT ACTIVE", expect.stringMatching(/^SUCCESS:/)];
  expect(replies).toEqual([refused, refused, paid, paid]);
});

test("each trigger does what docs/local.md says", async () => {
  const documented = [
    ...readFileSync("docs/local.md", "utf8").matchAll(/^\| `(\d{6})` \|.*\| (yes|no) \| (\d{3})/gm),
  ];
  const triggers = Object.values(SCENARIOS).flatMap(({ trigger }) => trigger ?? []);
  expect(documented.map(([, trigger]) => trigger)).toEqual(triggers);

  const { refund, dataDir } = await serve({ STOREFRONT_KEY: STOREFRONT, NETPG_TIMEOUT_MS: "1500" });
  await Promise.all(
    documented.map(async ([, trigger, pays, status]) => {
      const crossReference = `${trigger}1`;
      expect((await refund({ crossReference, amount: 5 })).status, trigger).toBe(Number(status));
      if (status === "201" || status === "202") {
        const paid = readFileSync(join(dataDir, "netpg-ledger.jsonl"), "utf8").includes(crossReference);
        expect(paid, trigger).toBe(pays === "yes");
      }
    }),
  );
});
