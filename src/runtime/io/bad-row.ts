import type { BadRow } from "../plan/file-options.ts";
import { printable } from "../printable.ts";

const SHOWN_CHARACTERS = 80;

export interface RowFault extends Omit<BadRow, "message"> {
  /** What `line` counts. Parquet and Arrow have rows. */
  readonly unit?: "line" | "row";
  /** Replaces the quoted `value` in the message, as in "null" or "3 fields". */
  readonly found?: string;
  /** A sentence on what to do about it. */
  readonly remedy?: string;
}

/** Text from a file, cut short and safe to print. */
export function quoted(text: string): string {
  return printable(JSON.stringify(text.length > SHOWN_CHARACTERS ? `${text.slice(0, SHOWN_CHARACTERS)}…` : text));
}

/** Plain data, with a message such as `a.csv, line 3, column "age": expected int, found "x".` */
export function badRow({ unit = "line", found, remedy, ...row }: RowFault): BadRow {
  const column = row.column === undefined ? "" : `, column ${quoted(row.column)}`;
  const actual = found ?? (row.value === undefined ? undefined : quoted(row.value));
  const problem = `expected ${row.expected}${actual === undefined ? "" : `, found ${actual}`}.`;
  return {
    ...row,
    message: printable(`${row.file}, ${unit} ${row.line}${column}: ${problem}${remedy ? ` ${remedy}` : ""}`),
  };
}

/** The error that stops a read. It has the row's `file`, `line`, `column`, `value` and `expected`. */
export function badRowError({ message, ...place }: BadRow): Error & Omit<BadRow, "message"> {
  const error = new Error(`${message} To skip such rows, pass onBadRow in the read's options.`);
  return Object.assign(error, place, { name: "BadRowError" });
}
