// What the commands that take a file share: its flags, opening it, and saying how it was read.
import { readFile, stat } from "node:fs/promises";
import { type Command, InvalidArgumentError, Option } from "commander";
import {
  type BadRow,
  type Choices,
  checkSize,
  type Flag,
  type Reading,
  type Role,
  type SheetFile,
  SheetQuestion,
} from "../sheets/read/sheet.ts";
import { plain } from "./print.ts";

export interface SheetOptions extends Pick<Choices, Flag> {
  column?: Choices;
}

const MAX_BAD_ROWS_SHOWN = 20;
const MAX_QUOTES = 200;

export function withSheetOptions(command: Command, roles: Role[]): Command {
  function addColumn(text: string, columns: Choices = {}): Choices {
    const [, name = "", column] = /^(.*?)=(.+)$/.exec(text) ?? [];
    const role = roles.find((known) => known.toLowerCase() === name.trim().toLowerCase());
    if (!role) throw new InvalidArgumentError(`Give role=column. The roles are ${roles.join(", ")}.`);
    return { ...columns, [role]: column };
  }
  const columnHelp = `a header, a number from 1 or "none", for one of ${roles.join(", ")}; repeatable`;
  return command
    .option("--column <role=column>", columnHelp, addColumn)
    .addOption(new Option("--unit <unit>", "of amounts with no decimal mark").choices(["major", "minor"]))
    .addOption(new Option("--decimal-mark <mark>", "of amounts like 1.250").choices(["point", "comma"]))
    .option("--sheet <name>", "which sheet of a workbook to read")
    .addOption(skipOption("--hidden-rows", "a workbook's hidden or filtered rows"))
    .addOption(skipOption("--struck-rows", "a workbook's struck-out rows"));
}

export function skipOption(flag: string, rows: string): Option {
  return new Option(`${flag} <what>`, `what to do with ${rows}`).choices(["skip", "include"]);
}

/** Opens the file and hands it to `read`. A question becomes an error that names the flag to answer it. */
export async function readSheet<T>(
  path: string,
  { column, ...flags }: SheetOptions,
  read: (file: SheetFile, choices: Choices) => T,
): Promise<T> {
  const cannotOpen = ({ code }: NodeJS.ErrnoException): never => {
    throw new Error(`Cannot open ${plain(path)} (${code}).`);
  };
  checkSize({ bytes: (await stat(path).catch(cannotOpen)).size });
  const { openFile } = await import("../sheets/read/file.ts");
  const file = await openFile(await readFile(path).catch(cannotOpen));
  try {
    return read(file, { ...flags, ...column });
  } catch (error) {
    throw error instanceof SheetQuestion ? new Error(withFlag(error)) : error;
  }
}

function withFlag({ message, setting, options }: SheetQuestion): string {
  if (!options[0]?.sample) {
    const flag = `--${setting.replace(/[A-Z]/, "-$&").toLowerCase()}`;
    return plain(`${message} Give ${options.map(({ value }) => `${flag} ${value}`).join(" or ")}.`);
  }
  const columns = options.map(({ value, label, sample = [] }) =>
    `${value.padStart(6)}  ${label.padEnd(24)}  ${sample.join(" | ").slice(0, 70)}`.trimEnd(),
  );
  return [`${message} Give --column ${setting}=<header or number>:`, ...columns].map(plain).join("\n");
}

/** `unreadHint` follows the list of columns that were not read. */
export function printReading(reading: Reading, unreadHint = ""): void {
  const { format, headerRow, columns, unreadColumns, unit, passedOver, skippedText, notes, warnings } =
    reading;
  const named = ({ number, header }: Pick<Reading["columns"][0], "number" | "header">): string =>
    `${number}${header ? ` (${header})` : ""}`;
  const roles = columns.map((column) => `${column.role}=${named(column)}`);
  const lines = [
    `Read as ${format}, with ${headerRow ? `the header on row ${headerRow}` : "no header"}.`,
    `Columns: ${roles.join(", ")}.`,
    ...(unreadColumns.length > 0
      ? [`Columns not read: ${unreadColumns.map(named).join(", ")}.${unreadHint}`]
      : []),
    `Amounts are in ${unit} units.`,
    ...notes,
    ...passedOver.map(({ reason, count, firstRow }) =>
      count === 1
        ? `Passed over row ${firstRow}: ${reason}.`
        : `Passed over ${count} rows, from row ${firstRow}: ${reason}.`,
    ),
    ...skippedText.slice(0, MAX_QUOTES).map(({ row, text }) => `  Row ${row} says "${text}".`),
    ...(skippedText.length > MAX_QUOTES ? ["  There are more, which --json lists."] : []),
    ...warnings.map((warning) => `Warning: ${warning}`),
  ];
  console.log(`${lines.map(plain).join("\n")}\n`);
}

export function refuseBadRows(badRows: BadRow[]): void {
  if (badRows.length === 0) return;
  const lines = badRows
    .slice(0, MAX_BAD_ROWS_SHOWN)
    .map(({ row, message }) => `  Row ${row}: ${plain(message)}`);
  if (badRows.length > lines.length) lines.push(`  And ${badRows.length - lines.length} more.`);
  throw new Error(["Nothing was done, because of these rows:", ...lines].join("\n"));
}
