import type { ComponentChildren, VNode } from "preact";
import { columnOptions } from "../../sheets/read/columns.ts";
import type { Choices, Reading, Role, SheetFile } from "../../sheets/read/sheet.ts";
import { Button, Form, Select } from "../ui/form.tsx";
import { Notice } from "../ui/notice.tsx";
import { Facts, Section } from "../ui/page.tsx";
import { count } from "../words/figures.ts";
import { columnName } from "./lines.tsx";

const ROLES: Record<Role, string> = {
  sale: "Sale",
  amount: "Amount",
  reference: "Reference",
  currency: "Currency",
  date: "Date",
  time: "Time",
  type: "Type",
  status: "Status",
  saleAmount: "Sale total",
  reason: "Reason",
  occurrence: "Which repeat",
};
const UNITS = { major: "Pounds or the like (12.50)", minor: "Pence or the like (1250)" };

interface Props {
  file: SheetFile;
  choices: Choices;
  reading: Reading;
  roles: Role[];
  onChange(choices: Choices): void;
  children: ComponentChildren;
}

export function HowRead({ file, choices, reading, roles, onChange, children }: Props): VNode {
  const { format, headerRow, columns, unit, unreadColumns, passedOver, skippedText, notes, warnings } =
    reading;
  const sheet = file.sheets.find(({ name, rows }) =>
    choices.sheet ? name === choices.sheet : rows.some((row) => row.some(Boolean)),
  );
  const present: Choices = { unit };
  for (const role of roles) {
    present[role] = columns.find((column) => column.role === role)?.number.toString() ?? choices[role];
  }
  const optionsOf = (role: Role): [string, string][] =>
    [
      ...(present[role] ? [] : [{ value: "", label: "Not found" }]),
      ...columnOptions(sheet?.rows ?? [], (headerRow ?? 0) - 1, role),
    ].map(({ value, label }) => [value, label]);

  // Only what was changed is settled, so the reader still asks if the rest no longer adds up.
  const submit = (values: Choices): void =>
    onChange(
      Object.fromEntries(Object.entries(values).filter(([name, value]) => value !== present[name as Role])),
    );

  return (
    <Section title="How it was read">
      {warnings.length > 0 && <Notice tone="warn">{warnings.join(" ")}</Notice>}
      <Facts
        of={{
          File: `${format}, with ${headerRow ? `its header in row ${headerRow}` : "no header"}`,
          Columns: columns
            .map(
              ({ role, number, header }) => `${ROLES[role]}: ${header ? `“${header}”` : `column ${number}`}`,
            )
            .join(" · "),
          "Not read": unreadColumns.map(columnName).join(" · "),
          Amounts: UNITS[unit],
          "Passed over": passedOver
            .map((rows) => `${count(rows.count, "row")} (${rows.reason}), from row ${rows.firstRow}`)
            .join(" · "),
          "Text passed over":
            skippedText.length > 0 &&
            skippedText.map(({ row, text }) => (
              <p key={`${row} ${text}`}>
                Row {row}: “{text}”
              </p>
            )),
          Notes: notes.join(" "),
        }}
      />
      <details>
        <summary>Change how it is read</summary>
        <Form onSubmit={submit}>
          <div class="pair">
            {roles.map((role) => (
              <Select
                key={role}
                label={ROLES[role]}
                name={role}
                initial={present[role]}
                options={optionsOf(role)}
              />
            ))}
            <Select label="Amounts are in" name="unit" initial={unit} options={Object.entries(UNITS)} />
            {children}
          </div>
          <div class="actions">
            <Button>Read it again</Button>
          </div>
        </Form>
      </details>
    </Section>
  );
}
