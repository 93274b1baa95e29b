import * as fc from "fast-check";
import { describe, expect, test } from "vitest";
import { readReply } from "../../functions/netpg/reply.ts";

const UNRECORDED =
  "ERROR:PAYMENT REFUNDED BUT THERE WAS A PROBLEM RECORDING THE TRANSACTION, CONTACT SUPPORT WITH REFERENCE; 0077";
const declined = (code) => ({ kind: "declined", code });
const DOCUMENTED = [
  ["SUCCESS:12", { kind: "paid", reference: "12" }],
  [UNRECORDED, { kind: "unrecorded", reference: "0077" }],
  ["ERROR:MISSING MERCHANT ID", declined("missing_merchant_id")],
  ["ERROR:INVALID MERCHANT ID", declined("invalid_merchant_id")],
  ["ERROR:ACCOUNT NOT ACTIVE", declined("account_not_active")],
  ["ERROR:MISSING AMOUNT", declined("missing_amount")],
  ["ERROR:INVALID AMOUNT", declined("invalid_amount")],
  ["ERROR:INVALID CROSS REFERENCE", declined("invalid_cross_reference")],
  ["ERROR:REFUND AMOUNT IS GREATER THAN ORIGINAL SALE AMOUNT", declined("exceeds_sale_amount")],
];
const NOISE = [
  "\ufeff",
  "\r",
  "\r\n\r\n",
  "  \t",
  "<html><head><title>NetPG</title></head><body>",
  "</body></html>",
  "<!-- served by web2 -->",
  "<br />\n<b>Warning</b>:  mysql_connect(): Too many connections in <b>/www/process.php</b> on line <b>8</b><br />\n",
  "\nWarning: pg_query(): Query failed: ERROR:  deadlock detected in /www/process.php on line 40\n",
  "\nPHP Notice:  Undefined index: retok in /www/process.php on line 3\n",
];

test.each(DOCUMENTED)("reads %s", (body, verdict) => {
  expect(readReply(body)).toEqual(verdict);
});

test.each([
  ["a BOM", "\ufeffSUCCESS:12"],
  ["a trailing CR", "SUCCESS:12\r"],
  ["a space after the colon", "SUCCESS: 12"],
  ["the same verdict twice", "SUCCESS:12\nSUCCESS:12"],
  ["a bold label", "<p><b>SUCCESS:</b>12</p><p>Thank you</p>"],
  ["a full stop", "SUCCESS:12."],
  ["asterisks", "SUCCESS:*12*"],
  ["a bold reference", "SUCCESS:<b>12</b>"],
  ["a bold label and reference", "<b>SUCCESS:</b> <strong>12</strong>."],
  ["a warning run into it", "SUCCESS:12Warning: Division by zero in /a.php on line 9"],
])("finds the payment despite %s", (_, body) => {
  expect(readReply(body)).toEqual({ kind: "paid", reference: "12" });
});

const PHRASE = UNRECORDED.slice(0, -" 0077".length);

test.each([
  [PHRASE, null],
  [UNRECORDED.slice(0, 60), null],
  [`${PHRASE}<p>Thank you</p>`, null],
  [`${PHRASE}\n<footer>2026 NetPG</footer>`, null],
  [`${UNRECORDED}\nSUCCESS:5`, "0077"],
  [`${PHRASE} 77.`, "77"],
  [`${PHRASE} *77*:`, "77"],
  [`${PHRASE} <b>77</b>`, "77"],
  [`${PHRASE}\r\n77`, "77"],
  [UNRECORDED.toLowerCase(), "0077"],
  [UNRECORDED.replace("ERROR:", "").replace("REFUNDED ", "REFUNDED<br>\n"), "0077"],
  [`ERROR:DATABASE GONE\n${UNRECORDED}`, "0077"],
])("%j was paid, with the reference %s", (body, reference) => {
  expect(readReply(body)).toEqual({ kind: "unrecorded", reference });
});

test.each([
  ["nothing", ""],
  ["a page with no verdict", "<html><h1>502 Bad Gateway</h1></html>"],
  ["no reference", "SUCCESS:"],
  ["a reference on another line", "SUCCESS:\nGoodbye"],
  ["a longer word", "UNSUCCESS:12"],
  ["a verdict inside a sentence", "We would have said SUCCESS:12"],
  ["a verdict in a comment", "<!-- ERROR:INVALID AMOUNT -->"],
  ["a verdict in a script", "<script>\nERROR:INVALID AMOUNT\n</script>"],
  ["an undocumented error", "ERROR:DATABASE GONE"],
  ["a documented error with more words", "ERROR:INVALID AMOUNT BUT PAID ANYWAY"],
  ["an undocumented error beside a payment", "SUCCESS:12\nERROR:DATABASE GONE"],
  ["two references", "SUCCESS:12\nSUCCESS:13"],
  ["a decline beside a hidden payment", "<!-- SUCCESS:12 -->ERROR:INVALID AMOUNT"],
  ["the start of the unrecorded reply", "ERROR:PAYMENT REFUN"],
  ["its opposite", "ERROR:NO PAYMENT REFUNDED BUT THERE WAS A PROBLEM"],
  ["a decline with a full stop", "ERROR:INVALID AMOUNT."],
  ["a decline in bold", "ERROR:<b>INVALID AMOUNT</b>"],
  ["a decline in lower case", "error:invalid amount"],
  ["the name of an object's member", "ERROR:constructor"],
])("is in doubt over %s", (_, body) => {
  expect(readReply(body).kind).toBe("unknown");
});

describe("for any reply", () => {
  const check = (...args) => fc.assert(fc.property(...args), { seed: 18, numRuns: 500 });
  const noise = fc.array(fc.constantFrom(...NOISE), { maxLength: 4 }).map((parts) => parts.join(""));
  const documented = fc.constantFrom(...DOCUMENTED);

  test("noise around a verdict changes nothing", () => {
    check(noise, documented, noise, (before, [body, verdict], after) => {
      expect(readReply(before + body + after)).toEqual(verdict);
    });
  });

  test("two different verdicts are a doubt, unless both say paid", () => {
    check(documented, noise, documented, ([one], between, [other]) => {
      fc.pre(one !== other && [one, other].sort().join() !== `${UNRECORDED},SUCCESS:12`);
      expect(readReply(`${one}\n${between}\n${other}`).kind).toBe("unknown");
    });
  });

  test("one that holds a payment is never a decline", () => {
    const junk = fc.oneof(fc.string(), noise, fc.constantFrom("<!--", "<script>", "Warning: ", "<a "));
    check(
      junk,
      fc.constantFrom("SUCCESS:12", UNRECORDED),
      junk,
      documented,
      (before, paid, after, [other]) => {
        expect(readReply(`${other}\n${before}${paid}${after}`).kind).not.toBe("declined");
      },
    );
  });

  test("a decline that is cut short is a doubt", () => {
    check(fc.constantFrom(...DOCUMENTED.slice(2)), fc.nat(), ([body], cut) => {
      expect(readReply(body.slice(0, cut % body.length)).kind).toBe("unknown");
    });
  });
});
