import type { ComponentChildren, VNode } from "preact";
import { Empty } from "./layout.js";

export interface Column<Row> {
  title: string;
  cell(row: Row): ComponentChildren;
  number?: boolean;
}

interface Props<Row> {
  rows: readonly Row[];
  rowKey?: ((row: Row) => string | number) | keyof Row;
  columns: Column<Row>[];
  /** What stands in place of no rows. */
  empty?: ComponentChildren;
}

/** On a phone each row becomes a block, with the first column as its heading. */
export function Table<Row>({ rows, rowKey, columns, empty = "Nothing here yet" }: Props<Row>): VNode {
  if (rows.length === 0) return typeof empty === "string" ? <Empty title={empty} /> : <>{empty}</>;
  const keyOf = (row: Row): unknown => (typeof rowKey === "function" ? rowKey(row) : rowKey && row[rowKey]);
  return (
    <div class="table">
      <table>
        <thead>
          <tr>
            {columns.map(({ title, number }) => (
              <th scope="col" class={number ? "number" : undefined}>
                {title}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map((row, index) => (
            <tr key={keyOf(row) ?? index}>
              {columns.map(({ title, cell, number }) => (
                <td data-title={title || undefined} class={number ? "number" : undefined}>
                  {cell(row)}
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}
