import type { ComponentChildren, VNode } from "preact";
import { useState } from "preact/hooks";

export interface Column<Row> {
  name: string;
  cell(row: Row): ComponentChildren;
  /** Class names from styles/table.css. */
  look?: string;
}

interface TableProps<Row> {
  label: string;
  columns: (Column<Row> | false)[];
  rows: Row[];
  pageSize?: number;
  /** Stays a grid on a phone, where other tables become a list. */
  grid?: boolean;
}

export function Table<Row>({ label, rows, pageSize = 50, grid, ...props }: TableProps<Row>): VNode {
  const columns = props.columns.filter((column) => column !== false);
  const [wanted, setPage] = useState(0);
  const lastPage = Math.max(0, Math.ceil(rows.length / pageSize) - 1);
  const page = Math.min(wanted, lastPage);
  const first = page * pageSize;
  const shown = rows.slice(first, first + pageSize);

  return (
    <div class={grid ? "table" : "table list"}>
      <table aria-label={label}>
        <thead>
          <tr>
            {columns.map(({ name, look }) => (
              <th key={name} scope="col" class={look}>
                <span>{name}</span>
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {shown.map((row, index) => (
            <tr key={first + index} onClick={followLead}>
              {columns.map(({ name, look, cell }) => (
                <td key={name} class={look}>
                  {cell(row)}
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
      {lastPage > 0 && (
        <div class="actions pager">
          <span class="quiet" role="status">
            {first + 1} to {first + shown.length} of {rows.length.toLocaleString("en-GB")}
          </span>
          <button type="button" aria-disabled={page === 0} onClick={() => setPage(Math.max(0, page - 1))}>
            Previous
          </button>
          <button type="button" aria-disabled={page === lastPage} onClick={() => setPage(page + 1)}>
            Next
          </button>
        </div>
      )}
    </div>
  );
}

/** A click anywhere in a row follows its main link, unless it was meant for something else. */
function followLead({ target, currentTarget }: MouseEvent): void {
  if ((target as Element).closest("a, .tick") || getSelection()?.toString()) return;
  (currentTarget as Element).querySelector<HTMLElement>(".lead a")?.click();
}
