// Reading and matching a statement, API calls aside. Each size runs in a process of its own.
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { openFile } from "../../tools/sheets/read/file.ts";
import { readStatement } from "../../tools/sheets/read/statement-lines.ts";
import { planStatement } from "../../tools/sheets/statement/plan.ts";
import { renderStatement } from "../../tools/simulator/statement.ts";
import { workbook } from "../support/workbook.ts";

const SIZES = [10_000, 100_000];
const START = Date.UTC(2025, 0, 1);

/** On Linux maxRSS starts from the parent's, so the kernel's own mark is read instead. */
function peakMb() {
  if (process.platform !== "linux") return process.resourceUsage().maxRSS / 1024;
  return /VmHWM:\s+(\d+)/.exec(readFileSync("/proc/self/status", "utf8"))[1] / 1024;
}

/** Two refunds a sale, of one amount. Of each 100 lines, one settles an unknown and one is an outside refund. */
const payoutOf = (n) => ({
  crossReference: String(100_000_000 + (n >> 1)),
  reference: String(900_001 + n),
  amount: 100 + ((n >> 1) % 5000),
  at: new Date(START + n * 300_000 + 700).toISOString(),
});

function refundOf(n) {
  const { crossReference, reference, amount } = payoutOf(n);
  const createdAt = new Date(START + n * 300_000).toISOString();
  const status = n % 100 === 1 ? "unknown" : "succeeded";
  return {
    id: `rf_${crossReference}_${n}_0123456789ab`,
    status,
    version: 2,
    origin: "service",
    crossReference,
    amount,
    currency: "GBP",
    reference: `order-${n}`,
    metadata: {},
    client: "shop",
    idempotencyKey: `refund-${n}`,
    gatewayReference: status === "unknown" ? null : reference,
    createdAt,
    updatedAt: createdAt,
    history: [
      { at: createdAt, actor: "shop", event: "created", status: "pending", note: null },
      {
        at: createdAt,
        actor: "netpg",
        event: "answered",
        status,
        note: "Paid.",
        reply: `SUCCESS:${reference}`,
      },
    ],
  };
}

export function statement() {
  const folder = mkdtempSync(join(tmpdir(), "netpg-refunds-"));
  const rows = {};
  for (const kind of ["CSV", "CSV, no references", "XLSX"]) {
    for (const size of SIZES) {
      const csv = renderStatement(
        Array.from({ length: size }, (_, n) => payoutOf(n)),
        "GBP",
      );
      const cells = () =>
        csv
          .trimEnd()
          .split("\n")
          .map((line) => line.split(","));
      const path = join(folder, "statement");
      writeFileSync(path, kind === "XLSX" ? workbook({ Refunds: cells() }) : csv);
      const args = [import.meta.filename, path, size, kind.includes("no references") ? "none" : "Reference"];
      rows[`${kind}, ${size} lines`] = JSON.parse(execFileSync(process.execPath, args));
    }
  }
  rmSync(folder, { recursive: true });
  return rows;
}

async function measure(path, size, reference) {
  const refunds = (from, count) =>
    Array.from({ length: count }, (_, i) => from + i)
      .filter((n) => n % 100 !== 3)
      .map(refundOf);
  // Answers from memory, with text to parse as the real client has.
  let calls = 0;
  const reply = async (body) => {
    calls++;
    return JSON.parse(JSON.stringify(body));
  };
  const client = {
    page: ({ cursor }) => {
      const from = Number(cursor);
      return reply({ data: refunds(from, 100), nextCursor: from + 100 < size ? String(from + 100) : null });
    },
    sale: (sale) => reply({ refunds: refunds((sale - 100_000_000) * 2, 2) }),
  };

  const start = performance.now();
  const read = readStatement(await openFile(readFileSync(path)), { reference }, "GBP");
  const readAt = performance.now();
  const { matches, missing } = await planStatement(client, read, "GBP");
  const end = performance.now();

  const count = (kind) => matches.filter((match) => match.class === kind).length;
  if (
    count("settles") !== size / 100 ||
    count("outside") !== size / 100 ||
    count("matched") !== size * 0.98 ||
    missing.length > 0
  ) {
    throw new Error("The statement was matched wrongly.");
  }
  return {
    "read, ms": Math.round(readAt - start),
    "match, ms": Math.round(end - readAt),
    "CPU, ms": Math.round((process.cpuUsage().user + process.cpuUsage().system) / 1000),
    "µs a line": Math.round(((end - start) * 1000) / size),
    "peak MB": Math.round(peakMb()),
    "API calls": calls,
  };
}

if (import.meta.main) {
  const [path, size, reference] = process.argv.slice(2);
  console.log(JSON.stringify(await measure(path, Number(size), reference)));
}
