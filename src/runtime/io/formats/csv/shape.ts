import type { Field } from "../../../schema/types.ts";
import { CARRIAGE_RETURN, END_OF_FILE, HASH, LINE_FEED, nextLine, SPACE, TAB } from "../text/ascii.ts";
import { decodeLeniently } from "../text/charset.ts";
import type { Fault, Run, Scanner } from "../text/syntax.ts";
import type { TextWindow } from "../text/window.ts";
import { commentRemedy, hidesRows, judgeHashLine } from "./doubts.ts";
import type { CsvLayout } from "./layout.ts";
import { ESCAPE_REMEDY, fieldEnd, RowScanner } from "./rows.ts";

type Misfit = Omit<Fault, "row" | "at" | "text">;

const STRAY_QUOTES: Misfit = {
  expected: "a row",
  found: "quotes around what could be several fields or rows",
  remedy: `If quotes are plain text in this file, set the quote option to "". If they enclose fields, set it to '"'.`,
};

const lineOf = (bytes: Buffer, marks: Int32Array, base: number, found: number): string =>
  decodeLeniently(bytes, marks[base] + 1, fieldEnd(bytes, marks, base + found));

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
  /** What a line that is or may be a comment starts with, or -1. */
  readonly #commentByte: number;

  constructor(layout: CsvLayout, demands: Demands) {
    this.rows = new RowScanner(layout.dialect);
    this.runawayHint = this.rows.runawayHint;
    this.#layout = layout;
    this.#demands = demands;
    this.#commentByte = layout.dialect.comment === undefined ? HASH : this.rows.commentByte;
  }

  scan(window: TextWindow, stop: number): Run {
    const run = this.rows.scan(window, stop);
    const { marks, bases } = run;
    const { bytes } = window.arena;
    const { width } = this.#layout;
    const faults: Fault[] = [];
    const mayHideRows = this.#layout.doubtsQuotes && this.rows.hasQuotedLines;
    let spare = marks.length >> 1;
    let count = 0;
    let bareRow: number | undefined;
    for (let row = 0; row < run.count; row++) {
      const ordinary = mayHideRows ? 0 : countOrdinary(run, bytes, row, width, this.rows.delimiter, this.#commentByte);
      if (count < row) bases.copyWithin(count, row, row + ordinary);
      count += ordinary;
      row += ordinary;
      if (row === run.count) break;

      const base = bases[row];
      const found = bases[row + 1] - base;
      const keepsBlank = found === 1 ? this.#demands.keepsEmptyLines : this.#demands.keepsBareRows;
      if (!keepsBlank && isBlank(bytes, marks[base] + 1, marks[base + found], this.rows.delimiter)) continue;
      const misfit = this.#judge(bytes, marks, base, found, mayHideRows);
      if (misfit === "no row") continue;
      if (
        !misfit &&
        keepsBlank &&
        found > 1 &&
        isBlank(bytes, marks[base] + 1, marks[base + found], this.rows.delimiter)
      )
        bareRow ??= count;
      if (misfit) {
        const text = lineOf(bytes, marks, base, found);
        faults.push({ row: count, at: marks[base] + 1, value: text, text, ...misfit });
      } else if (found >= width) {
        bases[count++] = base;
      } else if (spare + width < marks.length) {
        fillOut(bytes, marks, base, found, spare, width);
        bases[count++] = spare;
        spare += width + 1;
      } else {
        window.start = marks[base] + 1;
        return { ...run, count, faults, bareRow };
      }
    }
    return { ...run, count, bareRow, faults: faults.concat(run.faults.map((fault) => ({ ...fault, row: count }))) };
  }

  record({ marks, bases }: Run, bytes: Uint8Array, row: number): readonly [number, number] {
    const [base, { width }] = [bases[row], this.#layout];
    // A short row has been filled out with marks past its line's end, and a long one has empty fields past its marks.
    let last = base + 1;
    while (last < base + width && bytes[marks[last]] === this.rows.delimiter) last++;
    let end = fieldEnd(bytes, marks, last);
    while (bytes[end] !== LINE_FEED && bytes[end] !== CARRIAGE_RETURN) end++;
    return [marks[base] + 1, end];
  }

  /** For a record that is not plainly a row. Undefined if it is one after all. */
  #judge(
    bytes: Buffer,
    marks: Int32Array,
    base: number,
    found: number,
    mayHideRows: boolean,
  ): Misfit | "no row" | undefined {
    const { width, dialect, doubtsQuotes } = this.#layout;
    const [start, end] = [marks[base] + 1, marks[base + found]];
    if (this.rows.isComment(bytes, start)) return "no row";
    // Files that DOS has joined have its mark between them.
    if (bytes[start] === END_OF_FILE && /^\cZ+$/.test(lineOf(bytes, marks, base, found))) return "no row";
    if (bytes[start] === HASH && dialect.comment === undefined) {
      const verdict = judgeHashLine(lineOf(bytes, marks, base, found), found, this.#layout);
      if (verdict !== "row")
        return verdict === "comment" ? "no row" : { expected: "a row", remedy: commentRemedy("#") };
    }
    // Two quotes that are plain text would swallow the lines or the delimiters between them.
    const hasLines = mayHideRows && nextLine(bytes, start, end) >= 0;
    const lacksFields = doubtsQuotes && found < width && bytes.subarray(start, end).includes(this.rows.quote);
    if ((hasLines || lacksFields) && hidesRows(lineOf(bytes, marks, base, found), this.#layout)) return STRAY_QUOTES;
    return this.#misfit(bytes, marks, base, found);
  }

  #misfit(bytes: Buffer, marks: Int32Array, base: number, found: number): Misfit | undefined {
    const { width, endsWithDelimiter } = this.#layout;
    if (found === width) return undefined;
    const widths = { expected: countOfFields(width), found: String(found) };
    if (found > width) {
      // Elsewhere an empty last field is no excuse: a stray delimiter may have pushed it there.
      const end = fieldEnd(bytes, marks, base + found);
      if (endsWithDelimiter && isBlank(bytes, marks[base + width], end, this.rows.delimiter)) return undefined;
      return { ...widths, remedy: longRowRemedy(lineOf(bytes, marks, base, found), found, this.#layout) };
    }
    for (const [position, column] of this.#demands.required) {
      if (position < found) continue;
      return { ...widths, column, remedy: "If this column may be missing, add | null to its field's type." };
    }
    return undefined;
  }
}

function longRowRemedy(
  record: string,
  found: number,
  { dialect, width, hasHeader, isOneNameShort }: CsvLayout,
): string {
  if (dialect.escape === undefined && record.includes('\\"')) return ESCAPE_REMEDY;
  const options = hasHeader ? "the delimiter or skipLines option" : "the delimiter option";
  const rowNames = "If the rows start with row names, which R leaves out of the header, set the rowNames option. ";
  return (
    (isOneNameShort && found === width + 1 ? rowNames : "") +
    `A value that has the delimiter in it needs quotes. If the columns were misjudged, set ${options}.`
  );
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

/** How many rows from `first` on have the right width and are clearly neither blank nor comments. */
function countOrdinary(
  { count, marks, bases }: Run,
  bytes: Uint8Array,
  first: number,
  width: number,
  delimiter: number,
  commentByte: number,
): number {
  // One comparison passes most rows.
  const highest = Math.max(SPACE, commentByte);
  let row = first;
  for (; row < count; row++) {
    const base = bases[row];
    const byte = bytes[marks[base] + 1];
    if (bases[row + 1] - base !== width || byte === delimiter) break;
    if (byte <= highest && (byte <= SPACE || byte === commentByte)) break;
  }
  return row - first;
}

/** Copies a short row's marks to `to`, and adds empty fields. */
function fillOut(bytes: Uint8Array, marks: Int32Array, base: number, found: number, to: number, width: number): void {
  for (let index = 0; index < found; index++) marks[to + index] = marks[base + index];
  const end = fieldEnd(bytes, marks, base + found);
  for (let index = found; index <= width; index++) marks[to + index] = end + index - found;
}
