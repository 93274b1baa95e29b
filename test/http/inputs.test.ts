import * as fc from "fast-check";
import { describe, expect, test } from "vitest";
import { readBody } from "../../functions/http/fields.ts";
import { readIdempotencyKey, refundInput, requestOf } from "../../functions/http/inputs.ts";
import { Problem } from "../../functions/http/problems.ts";

const JSON_TYPE = "application/json";
const FORM = "application/x-www-form-urlencoded";
const CLEAN = {
  crossReference: "1001",
  amount: 1250,
  saleAmount: null,
  reference: null,
  reason: null,
  metadata: {},
};

function attempt(work) {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof Problem)) throw error;
    return JSON.parse(error.reply.body);
  }
}

function read(body, type = JSON_TYPE) {
  const event = {
    body: Buffer.from(body).toString("base64"),
    isBase64Encoded: true,
    headers: { "content-type": type },
  };
  return attempt(() => requestOf(readBody({ event }, refundInput), "GBP"));
}

const withField = (field) => `{"crossReference":"1001","amount":1250,${field}}`;

test.each([
  ["a BOM and CRLF", '\ufeff{\r\n"crossReference":"1001",\r\n"amount":1250\r\n}\r\n'],
  [
    "other letter cases",
    '{"CROSSREFERENCE":"1001","Amount":1250,"currency":"gbp"}',
    "Application/JSON; charset=UTF-8",
  ],
  ["snake_case", '{"cross_reference":"1001","amount":1250}'],
  ["spaces and digits in strings", '{"crossReference":" 1001 ","amount":" 1250\\u00a0"}'],
  ["a numeric reference", '{"crossReference":1001,"amount":1250}'],
  ["null and PHP's []", withField('"saleAmount":null,"reason":null,"metadata":[]')],
  ["a form", "crossreference=1001&amount=1250&sale_amount=&reason=\n", FORM],
  ["a form with a BOM", "\ufeffcrossReference=1001&amount=+1250+", FORM],
  ["a form in UTF-16", Buffer.from("\ufeffcrossReference=1001&amount=1250\r\n", "utf16le"), FORM],
  ["JSON sent by curl -d", '{"crossReference":"1001","amount":1250}', FORM],
  ["no content type", '{"crossReference":"1001","amount":1250}', ""],
])("%s reads as the clean request", (_, body, type) => {
  expect(read(body, type)).toEqual(CLEAN);
});

test("numbers and booleans are read as text where text is wanted, as in a form", () => {
  expect(read(withField('"reference":8841,"metadata":{"order":77,"gift":true,"price":12.50}'))).toMatchObject(
    {
      reference: "8841",
      metadata: { order: "77", gift: "true", price: "12.50" },
    },
  );
});

test("a replacement character that is written as an escape is meant", () => {
  expect(read(withField('"reason":"a\\ufffd"')).reason).toBe("a\ufffd");
});

test("a form carries zeros, accents and metadata", () => {
  const body = "crossReference=001&amount=5&reason=caf%C3%A9+50%+off&metadata[Order]=7&metadata%5Bline%5D=2";
  expect(read(body, FORM)).toMatchObject({
    crossReference: "001",
    reason: "café 50% off",
    metadata: { Order: "7", line: "2" },
  });
});

test.each([
  ...[
    '"79,00"',
    '"1,034.45"',
    "819.9999999999999",
    "12.00",
    '"12.00"',
    "1e3",
    "-5",
    '"+5"',
    '"£5"',
    '"1 000"',
  ],
  ...["0", "10000000000", '"１２"', '"0x10"', "true", "[5]", "{}"],
])("the amount %s is refused, with the fix", (amount) => {
  const { status, errors } = read(`{"crossReference":"1001","amount":${amount}}`);
  expect(status).toBe(400);
  expect(errors).toEqual({ amount: expect.stringContaining("1250 for 12.50") });
});

const many = (count) =>
  JSON.stringify(Object.fromEntries(Array.from({ length: count }, (_, n) => [`k${n}`, "v"])));

test.each([
  ["amount", /twice/, withField('"amount":1250')],
  ["amount", /twice/, withField('"AMOUNT":1')],
  ["amount", /twice/, "crossReference=1&amount=1&amount=1", FORM],
  ["amount", /required/, '{"crossReference":"1"}'],
  ["saleAmmount", /no such field.*saleAmount/, withField('"saleAmmount":5')],
  ["saleAmount", /minor units/, withField('"saleAmount":50.00')],
  ["__proto__", /no such field/, withField('"__proto__":{"a":1}')],
  ["merchantid", /^Leave it out[^\d]*$/, withField('"merchantid":"0471923"')],
  ["currency", /GBP only/, withField('"currency":"EUR"')],
  ["crossReference", /as a string/, '{"crossReference":9007199254740993,"amount":1}'],
  ["crossReference", /letters and digits/, '{"crossReference":"1&amount=9","amount":1}'],
  ["crossReference", /1 to 64/, `{"crossReference":"${"1".repeat(65)}","amount":1}`],
  ["reference", /128/, withField(`"reference":"${"x".repeat(129)}"`)],
  ["reference", /string/, withField('"reference":"\\ud800"')],
  ["reason", /500/, withField(`"reason":"${"x".repeat(501)}"`)],
  ["reason", /UTF-8/, "crossReference=1&amount=1&reason=%A35", FORM],
  ["metadata", /20 strings/, withField(`"metadata":${many(21)}`)],
  ["metadata", /strings/, withField('"metadata":{"a":{"b":"c"}}')],
  ["metadata", /distinct/, withField('"metadata":{"a":"1","a":"2"}')],
  ["metadata", /40/, withField(`"metadata":{"${"n".repeat(41)}":"v"}`)],
  ["body", /not valid JSON.*character 13/, '{"amount":1,}'],
  ["body", /straight double quotes/, "{“amount”: 1}"],
  ["body", /one JSON object/, "[1]"],
  ["body", /nested too deeply|not valid JSON/, "[".repeat(16_000)],
  ["body", /UTF-8/, Buffer.from('\ufeff{"amount":1}', "utf16le").toString()],
  ["reason", /U\+FFFD.*UTF-8/, Buffer.from(withField('"reason":"café"'), "latin1")],
  ["metadata", /U\+FFFD/, withField('"metadata":{"a":"\ufffd"}')],
])("%s is named in the error %s", (field, message, body, type) => {
  expect(read(body, type)).toMatchObject({
    code: "invalid_request",
    errors: { [field]: expect.stringMatching(message) },
  });
});

test("limits are inclusive, and count characters", () => {
  const request = {
    crossReference: "A".repeat(64),
    amount: 9_999_999_999,
    reason: "😀".repeat(500),
    metadata: JSON.parse(many(20)),
  };
  expect(read(JSON.stringify(request))).toMatchObject(request);
  expect(read(withField('"reason":null').padEnd(16_384))).toEqual(CLEAN);
  expect(read(withField('"reason":null').padEnd(16_385)).status).toBe(413);
  expect(read("<refund/>", "application/xml").status).toBe(415);
});

test.each([
  ["order-1", "order-1"],
  ['"order-1"', "order-1"],
  [undefined, { code: "missing_idempotency_key" }],
  ['""', { code: "missing_idempotency_key" }],
  ["a,b", { code: "invalid_request" }],
  ["é", { code: "invalid_request" }],
  ["k".repeat(256), { code: "invalid_request" }],
])("the idempotency key %s", (header, expected) => {
  const result = attempt(() => readIdempotencyKey({ headers: { "idempotency-key": header } }));
  expect({ result }).toMatchObject({ result: expected });
});

describe("for any request", () => {
  const check = (...args) => fc.assert(fc.property(...args), { seed: 18, numRuns: 300 });
  const text = fc
    .string({ unit: "grapheme", minLength: 1, maxLength: 10 })
    .filter((s) => s === s.trim() && !s.includes("\ufffd"));
  const amount = fc.integer({ min: 1, max: 9_999_999_999 });

  test("JSON and a form give back what was put in", () => {
    const request = fc.record({
      crossReference: fc.stringMatching(/^[A-Za-z0-9]{1,64}$/),
      amount,
      saleAmount: amount,
      reference: text,
      reason: text,
    });
    check(request, (fields) => {
      expect(read(JSON.stringify(fields))).toEqual({ ...fields, metadata: {} });
      expect(read(new URLSearchParams(fields).toString(), FORM)).toEqual({ ...fields, metadata: {} });
    });
  });

  test("an amount with any mark among its digits is refused", () => {
    check(amount, fc.constantFrom(...".,-+e£' _"), fc.nat(999), (whole, mark, rest) => {
      expect(
        read(JSON.stringify({ crossReference: "1", amount: `${whole}${mark}${rest}` })).errors,
      ).toHaveProperty("amount");
    });
  });

  test("junk is refused, never thrown on", () => {
    const junk = fc.oneof(fc.uint8Array(), fc.json(), fc.string());
    check(junk, fc.constantFrom(JSON_TYPE, FORM), (body, type) => {
      expect(read(body, type).status).toBe(400);
    });
  });
});
