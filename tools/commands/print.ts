type Cell = string | number | null | undefined;

export function printJson(value: unknown): void {
  console.log(JSON.stringify(value, null, 2));
}

/** Users' text must not be able to drive the terminal. */
export function plain(value: Cell): string {
  return String(value ?? "-").replace(/[\p{Cc}\p{Bidi_Control}]/gu, " ");
}

export function printTable(rows: Record<string, Cell>[], ifEmpty?: string): void {
  const heading = Object.keys(rows[0] ?? {}).map((name) => name.replace(/[A-Z]/g, " $&").toUpperCase());
  if (rows.length > 0) printColumns([heading, ...rows.map((row) => Object.values(row))]);
  else if (ifEmpty) console.log(ifEmpty);
}

/** A table under what came before it, or nothing. */
export function printSection(rows: Record<string, Cell>[]): void {
  if (rows.length > 0) console.log();
  printTable(rows);
}

export function printFields(always: object, ifSet: object, metadata: Record<string, string>): void {
  printColumns([
    ...Object.entries(always),
    ...Object.entries(ifSet).filter(([, value]) => value),
    ...Object.entries(metadata).map(([name, value]) => [`metadata.${name}`, value]),
  ]);
}

export function printColumns(rows: Cell[][]): void {
  const lines = rows.map((row) => row.map(plain));
  const widths = (lines[0] ?? []).map((_, i) =>
    lines.reduce((most, line) => Math.max(most, line[i]?.length ?? 0), 0),
  );
  for (const line of lines) {
    const padded = line.map((cell, i) => cell.padEnd(widths[i] ?? 0));
    console.log(padded.join("  ").trimEnd());
  }
}
