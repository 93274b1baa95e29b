// Reading a whole sale. Each spelling of its cross reference, such as `5006` and `005006`, has its own partition.

import { saleKey } from "../../common/spelling.ts";
import type { Spellings } from "../ledger/records.ts";
import { isRefund, type Refund } from "../ledger/refund.ts";
import type { Sale } from "../ledger/sale.ts";
import type { Ports } from "../ports.ts";
import { asTheyStand } from "./lapse.ts";
import { readOr, update } from "./update.ts";

function noSpellings(crossReference: string): Spellings {
  return { kind: "spellings", id: saleKey(crossReference), revision: 0, all: [] };
}

async function readSpellings(deps: Ports, crossReference: string): Promise<string[]> {
  return (await readOr(deps, noSpellings(crossReference))).all;
}

/** Records that the sale may have rows under this spelling, and gives all its spellings. */
export async function addSpelling(deps: Ports, crossReference: string): Promise<string[]> {
  const none = noSpellings(crossReference);
  // Nearly every sale has one spelling, and then one call is enough.
  if (await deps.store.ensure({ ...none, revision: 1, all: [crossReference] })) return [crossReference];
  const saved = await update(deps, await readOr(deps, none), (known) =>
    known.all.includes(crossReference) ? known : { ...known, all: [...known.all, crossReference] },
  );
  if (!saved) throw new Error(`The spellings of sale ${crossReference} have gone`);
  return saved.all;
}

/** All the rows of a sale, oldest first. The likeliest partitions are read without waiting for `spellings`. */
async function readRows(
  { store }: Ports,
  crossReference: string,
  spellings: Promise<string[]>,
): Promise<Refund[]> {
  const read = (names: string[]): Promise<Refund[][]> =>
    Promise.all(names.map((name) => store.readSale(name)));
  // Release 0.1 recorded no spellings, so the plainest one is always read.
  const likely = [...new Set([crossReference, saleKey(crossReference)])];
  const [first, all] = await Promise.all([read(likely), spellings]);
  return merge([...first, ...(await read(all.filter((name) => !likely.includes(name))))]);
}

/** A sale, read so that a row can be added to it. */
export interface OpenSale extends Sale {
  /** The rows as they are stored, including placeholders. */
  rows: Refund[];
  readAt: number;
  /** The recorded spellings, in the order of their first use. Other requests would miss a row under any other. */
  spellings: string[];
}

export function openSale(deps: Ports, crossReference: string): Promise<OpenSale> {
  return readUnder(deps, crossReference, addSpelling(deps, crossReference));
}

/** The same, but it does not record the spelling, so looking at a sale stores nothing new. */
export function readSale(deps: Ports, crossReference: string): Promise<Sale> {
  return readUnder(deps, crossReference, readSpellings(deps, crossReference));
}

/** The refunds as stored. It marks none as unknown, because its caller is about to apply the real outcome. */
export async function readStoredRefunds(deps: Ports, crossReference: string): Promise<Refund[]> {
  return (await readRows(deps, crossReference, readSpellings(deps, crossReference))).filter(isRefund);
}

async function readUnder(
  deps: Ports,
  crossReference: string,
  spellings: Promise<string[]>,
): Promise<OpenSale> {
  const readAt = deps.clock.now();
  const [rows, beside, all] = await Promise.all([
    readRows(deps, crossReference, spellings),
    deps.store.readBeside(crossReference),
    spellings,
  ]);
  const block = beside.find((record) => record.kind === "block");
  const intents = beside
    .filter((record) => record.kind === "intent")
    .sort((a, b) => a.createdAt - b.createdAt);
  return { refunds: await asTheyStand(deps, rows), intents, block, rows, readAt, spellings: all };
}

/** Orders rows by when they were written. Clocks can differ, so each partition's own order always wins. */
function merge(partitions: Refund[][]): Refund[] {
  const timed = partitions.flatMap((rows) => {
    let at = 0;
    return rows.map((row) => {
      at = Math.max(at, row.history[0]?.at ?? 0);
      return { row, at };
    });
  });
  return timed.sort((a, b) => a.at - b.at).map(({ row }) => row);
}
