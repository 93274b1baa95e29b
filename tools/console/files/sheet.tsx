// From a dropped file to its rows: asks what the reader cannot tell, and shows how it was read.
import type { ComponentChildren, VNode } from "preact";
import { useMemo, useState } from "preact/hooks";
import { openFile } from "../../sheets/read/file.ts";
import {
  type BadRow,
  type Choices,
  checkSize,
  type Reading,
  type Role,
  type SheetFile,
  SheetQuestion,
} from "../../sheets/read/sheet.ts";
import { useTask } from "../app/use-task.ts";
import { InNewTab } from "../refunds/columns.tsx";
import { Button, Choice, Form } from "../ui/form.tsx";
import { Failure, Notice } from "../ui/notice.tsx";
import { type Column, Table } from "../ui/table.tsx";
import { count } from "../words/figures.ts";
import { HowRead } from "./how-read.tsx";
import { LINE_COLUMNS } from "./lines.tsx";

interface Props<T> {
  hint: string;
  roles: Role[];
  /** Fields for choices that the reader never asks about. */
  settings?(choices: Choices): ComponentChildren;
  read(file: SheetFile, choices: Choices): T;
  children(rows: T, fileName: string): ComponentChildren;
}

export function Sheet<T extends { reading: Reading; badRows: BadRow[] }>(props: Props<T>): VNode {
  const [opened, setOpened] = useState<{ name: string; file: SheetFile; choices: Choices }>();
  const { busy, error, run } = useTask();

  function open({ currentTarget: input }: { currentTarget: HTMLInputElement }): void {
    const [dropped] = input.files ?? [];
    // Otherwise the same file, once mended, could not be chosen again.
    input.value = "";
    if (!dropped) return;
    setOpened(undefined);
    void run(async () => {
      checkSize({ bytes: dropped.size });
      const file = await openFile(new Uint8Array(await dropped.arrayBuffer()));
      setOpened({ name: dropped.name, file, choices: {} });
    });
  }

  const read = useMemo(() => {
    try {
      return opened && props.read(opened.file, opened.choices);
    } catch (thrown) {
      return thrown as Error;
    }
  }, [opened]);
  const choose = (more: Choices): void =>
    setOpened(opened && { ...opened, choices: { ...opened.choices, ...more } });

  return (
    <>
      <label class={opened ? "drop full" : "drop"}>
        <strong>{busy ? "Reading…" : (opened?.name ?? "Drop a file here, or choose one")}</strong>
        <small>{opened ? "Drop or choose another file to start again." : props.hint}</small>
        <input type="file" accept=".csv,.tsv,.txt,.xlsx" onChange={open} />
      </label>
      <Failure error={error} />
      {opened && read && (
        // Other choices give other rows, so any preview of the old ones must go.
        <InNewTab.Provider value key={JSON.stringify(opened.choices)}>
          {read instanceof SheetQuestion ? (
            <Question of={read} onAnswer={choose} />
          ) : read instanceof Error ? (
            <Failure error={read.message} />
          ) : (
            <>
              <HowRead {...opened} reading={read.reading} roles={props.roles} onChange={choose}>
                {props.settings?.(opened.choices)}
              </HowRead>
              {read.badRows.length > 0 ? <BadRows rows={read.badRows} /> : props.children(read, opened.name)}
            </>
          )}
        </InNewTab.Provider>
      )}
    </>
  );
}

function Question({ of, onAnswer }: { of: SheetQuestion; onAnswer(choices: Choices): void }): VNode {
  return (
    <Form class="narrow" onSubmit={onAnswer}>
      <fieldset>
        <legend>{of.message}</legend>
        {of.options.map(({ value, label, sample }, index) => (
          <Choice
            key={value}
            name={of.setting}
            value={value}
            label={label}
            hint={sample?.join(", ")}
            focused={index === 0}
          />
        ))}
      </fieldset>
      <div class="actions">
        <Button primary>Continue</Button>
      </div>
    </Form>
  );
}

const FAULT: Column<BadRow> = { name: "What is wrong", cell: ({ message }) => message };

function BadRows({ rows }: { rows: BadRow[] }): VNode {
  return (
    <>
      <Notice tone="bad" title={`${count(rows.length, "row")} cannot be used.`}>
        Nothing was done. Mend the file, and choose it again.
      </Notice>
      <Table label="Rows that cannot be used" grid rows={rows} columns={[LINE_COLUMNS.row, FAULT]} />
    </>
  );
}
