import { decodeLeniently } from "../text/charset.ts";
import type { TextFile } from "../text/file.ts";
import { runsOfFile } from "../text/runs.ts";
import type { Fault } from "../text/syntax.ts";
import { cellText, type Dialect } from "./dialect.ts";
import { fieldEnd, RowScanner } from "./rows.ts";

const SAMPLE_BYTES = 64 << 10;
const SAMPLE_ROWS = 100;

export interface SampleRow {
  /** As the file spells them, with quotes and spaces. */
  readonly cells: readonly string[];
  /** Unquoted and trimmed. */
  readonly texts: readonly string[];
  readonly start: number;
  readonly end: number;
  readonly followsBlank: boolean;
}

/** The head of a file, as one dialect would read it. Blank rows are left out. */
export interface Sample {
  readonly dialect: Dialect;
  readonly rows: readonly SampleRow[];
  /** The records with a bad quote. */
  readonly faults: readonly { readonly offset: number; readonly fault: Fault }[];
}

/** The fields between the marks `first` and `last`. */
function cellsOf(bytes: Buffer, marks: Int32Array, first: number, last: number): string[] {
  // In a folder of small files, decoding each cell by itself would cost more than reading all the rows.
  const line = bytes.toString("latin1", marks[first], marks[last]);
  const isAscii = !/[\x80-\xff]/.test(line);
  const cells: string[] = [];
  for (let mark = first; mark < last; mark++) {
    const [start, end] = [marks[mark] + 1, fieldEnd(bytes, marks, mark + 1)];
    cells.push(isAscii ? line.slice(start - marks[first], end - marks[first]) : decodeLeniently(bytes, start, end));
  }
  return cells;
}

export function sampleOf(file: TextFile, from: number, dialect: Dialect): Sample {
  const rows: SampleRow[] = [];
  const faults: { offset: number; fault: Fault }[] = [];
  const scanner = new RowScanner(dialect);
  let followsBlank = false;
  for (const [{ count, marks, bases, faults: bad }, { arena, origin }] of runsOfFile(file, scanner, from)) {
    for (let row = 0; row < count; row++) {
      if (scanner.isComment(arena.bytes, marks[bases[row]] + 1)) continue;
      const cells = cellsOf(arena.bytes, marks, bases[row], bases[row + 1]);
      const isBlank = cells.every((cell) => cell.trim() === "");
      const [start, end] = [bases[row], bases[row + 1]].map((mark) => origin + marks[mark] + 1);
      if (!isBlank)
        rows.push({
          cells,
          texts: cells.map((cell) => cellText(cell, dialect)?.trim() ?? ""),
          start,
          end,
          followsBlank,
        });
      followsBlank = isBlank;
      if (rows.length === SAMPLE_ROWS || (rows.length > 2 && end - from > SAMPLE_BYTES))
        return { dialect, rows, faults };
    }
    for (const fault of bad) faults.push({ offset: origin + fault.at, fault });
    if (faults.length >= SAMPLE_ROWS) break;
  }
  return { dialect, rows, faults };
}
