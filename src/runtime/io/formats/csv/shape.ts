import type { Field } from "../../../schema/types.ts";
import { CARRIAGE_RETURN, LINE_FEED, SPACE, TAB } from "../text/ascii.ts";
import { decodeLeniently } from "../text/charset.ts";
import type { Fault, Run, Scanner } from "../text/syntax.ts";
import type { TextWindow } from "../text/window.ts";
import type { CsvLayout } from "./layout.ts";
import { fieldEnd, RowScanner } from "./rows.ts";

/** What the declared columns ask of a row. */
export interface Demands {
  /** The fields that may not be missing, by position. */
  readonly required: ReadonlyMap<number, string>;
  /** Whether a line of delimiters alone is a row, as it is where every column can be empty, or is blank. */
  readonly keepsBareRows: boolean;
  /** Whether an empty line is a row, as it is where the only column can be null. */
  readonly keepsEmptyLines: boolean;
}

export function demandsOf(fields: readonly Field[], { positions, width }: CsvLayout): Demands {
  const required = fields.flatMap(({ name, type }, index) => (type.absent ? [] : [[positions[index], name] as const]));
  return {
    required: new Map(required.sort(([a], [b]) => a - b)),
    keepsBareRows: fields.every(
      ({ type }) => type.absent || (type.kind === "string" && !type.day && type.values?.includes("") !== false),
    ),
    keepsEmptyLines: width === 1 && required.length === 0,
  };
}

/** Gives rows that all have the layout's width. It drops blank ones, fills out short ones, and reports the rest. */
export class ShapeScanner implements Scanner {
  readonly rows: RowScanner;
  readonly runawayHint: string;
  readonly #layout: CsvLayout;
  readonly #demands: Demands;

  constructor(layout: CsvLayout, demands: Demands) {
    this.rows = new RowScanner(layout.dialect);
    this.runawayHint = this.rows.runawayHint;
    this.#layout = layout;
    this.#demands = demands;
  }

  scan(window: TextWindow, stop: number): Run {
    const run = this.rows.scan(window, stop);
    const { marks, bases } = run;
    const { bytes } = window.arena;
    const { width } = this.#layout;
    const faults: Fault[] = [];
    let spare = marks.length >> 1;
    let count = 0;
    for (let row = 0; row < run.count; row++) {
      const ordinary = countOrdinary(run, bytes, row, width, this.rows.delimiter);
      if (count < row) bases.copyWithin(count, row, row + ordinary);
      count += ordinary;
      row += ordinary;
      if (row === run.count) break;

      const base = bases[row];
      const found = bases[row + 1] - base;
      const keepsBlank = found === 1 ? this.#demands.keepsEmptyLines : this.#demands.keepsBareRows;
      if (!keepsBlank && isBlank(bytes, marks[base] + 1, marks[base + found], this.rows.delimiter)) continue;
      const fault = this.#misfit(bytes, marks, base, found, count);
      if (fault) {
        faults.push(fault);
      } else if (found >= width) {
        bases[count++] = base;
      } else if (spare + width < marks.length) {
        fillOut(bytes, marks, base, found, spare, width);
        bases[count++] = spare;
        spare += width + 1;
      } else {
        window.start = marks[base] + 1;
        return { ...run, count, faults };
      }
    }
    return { ...run, count, faults: faults.concat(run.faults.map((fault) => ({ ...fault, row: count }))) };
  }

  #misfit(bytes: Buffer, marks: Int32Array, base: number, found: number, row: number): Fault | undefined {
    const { width, endsWithDelimiter, hasHeader } = this.#layout;
    if (found === width) return undefined;
    const at = marks[base] + 1;
    const end = fieldEnd(bytes, marks, base + found);
    let column: string | undefined;
    let remedy: string;
    if (found > width) {
      // Elsewhere an empty last field is no excuse: a stray delimiter may have pushed it there.
      if (endsWithDelimiter && isBlank(bytes, marks[base + width], end, this.rows.delimiter)) return undefined;
      const options = hasHeader ? "the delimiter or skipLines option" : "the delimiter option";
      remedy = `A value that has the delimiter in it needs quotes. If the columns were misjudged, set ${options}.`;
    } else {
      for (const [position, name] of this.#demands.required) column ??= position >= found ? name : undefined;
      if (column === undefined) return undefined;
      remedy = "If this column may be missing, add | null to its field's type.";
    }
    const value = decodeLeniently(bytes, at, end);
    return { row, at, column, expected: countOfFields(width), value, found: String(found), remedy };
  }
}

/** Whether it has nothing but delimiters and white space. */
export function isBlank(bytes: Uint8Array, start: number, end: number, delimiter: number): boolean {
  for (let at = start; at < end; at++) {
    const byte = bytes[at];
    if (byte !== delimiter && byte !== SPACE && byte !== TAB && byte !== CARRIAGE_RETURN && byte !== LINE_FEED)
      return false;
  }
  return true;
}

const countOfFields = (count: number): string => (count === 1 ? "1 field" : `${count} fields`);

/** How many rows from `first` on have the right width and are clearly not blank. */
function countOrdinary(
  { count, marks, bases }: Run,
  bytes: Uint8Array,
  first: number,
  width: number,
  delimiter: number,
): number {
  let row = first;
  for (; row < count; row++) {
    const base = bases[row];
    const byte = bytes[marks[base] + 1];
    if (bases[row + 1] - base !== width || byte <= SPACE || byte === delimiter) break;
  }
  return row - first;
}

/** Copies a short row's marks to `to`, and adds empty fields. */
function fillOut(bytes: Uint8Array, marks: Int32Array, base: number, found: number, to: number, width: number): void {
  for (let index = 0; index < found; index++) marks[to + index] = marks[base + index];
  const end = fieldEnd(bytes, marks, base + found);
  for (let index = found; index <= width; index++) marks[to + index] = end + index - found;
}
