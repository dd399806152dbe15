import type { ScanRequest } from "../../../plan/source.ts";
import type { DataType, ScalarKind } from "../../../schema/types.ts";
import type { Conventions, Step } from "./conventions.ts";
import type { TextFile } from "./file.ts";
import type { Problem } from "./mismatch.ts";
import type { TextWindow } from "./window.ts";

export type TextOptions = ScanRequest["options"];

/** A record whose structure is wrong. */
export interface Fault extends Problem {
  /** How many of the run's rows come before it. */
  readonly row: number;
  /** A position in the window. */
  readonly at: number;
  readonly column?: string;
  readonly expected: string;
  /** The whole record. */
  readonly text: string;
  /** There is no telling where the next record starts, so this one cannot be skipped. */
  readonly isFatal?: boolean;
}

/** Whole records in the window. The places of row `i`'s cells are in `marks`, from `bases[i]` on. */
export interface Run {
  readonly count: number;
  readonly marks: Int32Array;
  readonly bases: Int32Array;
  readonly faults: readonly Fault[];
  /** Whether some text in it has the format's escape character. */
  readonly hasEscapes: boolean;
  /** The first row that is nothing but delimiters. */
  readonly bareRow?: number | undefined;
}

export interface Scanner {
  /** Takes the whole records that start before `stop`, or the first of them, and moves the window's start past them. */
  scan(window: TextWindow, stop: number): Run;
  /** Why a record may have grown past the limit. */
  readonly runawayHint: string;
}

/** Whether a row, or a run of them, is at the start of its table, and whether it is among the last. */
export interface Place {
  readonly isFirst: boolean;
  readonly isLast: boolean;
}

/** How many of a file's last rows may be totals or notes. */
export const FOOTER_ROWS = 3;

export interface Doubt {
  /** A read warns once of each. */
  readonly topic: string;
  /** Sentences on what the record seems to be, and what to do about it. */
  readonly advice: string;
}

/** How one file spells its records. Columns are counted among the declared ones. */
export interface Syntax extends Scanner {
  /** The position where the first record after the window's start probably starts, or -1 if the window shows none. */
  guessStart(window: TextWindow): number;
  /** Where a cell is, quotes included. */
  span(run: Run, bytes: Uint8Array, row: number, column: number): readonly [start: number, end: number];
  /** Where a row's whole record is. */
  record(run: Run, bytes: Uint8Array, row: number): readonly [start: number, end: number];
  /** Why a record may be no row at all, such as a line of totals. */
  doubt?(text: string, place: Place): Doubt | undefined;
  /** Copies a cell's text to `to` without its quotes and escapes, and gives its end there; or -1 if that needs care. */
  unescape(bytes: Uint8Array, start: number, end: number, to: number): number;
  /** The careful way from a cell's text to a value of `type`, which is the column's, less some nested fields. */
  converter(column: number, type: DataType, conventions: Conventions): (cell: string) => unknown;
  /** The strings at `path` in a cell. */
  textsIn(cell: string, path: readonly Step[]): readonly string[];
  readonly escapeByte: number;
  /** Whether semicolons separate the fields, as they do where a comma is the decimal mark. */
  readonly hasSemicolons: boolean;

  /** Statements that set `start` and `end` to the cell's span, from `marks`, `base` and `bytes`. */
  emitSpan(column: number): string;
  /** A test of whether the cell has no value. */
  readonly emitIsAbsent: string;
  /** An expression that narrows `start` and `end` to the value's own text, or is false if the careful way is needed. */
  emitContent(kind: ScalarKind): string;
  /** Whether the format itself makes a point the decimal mark in what `emitContent` accepts. */
  readonly fixesDecimalPoint: boolean;
}

/** What a look at the head of a file found. Plain data, so that it can go to a worker. */
export interface Layout {
  /** The offset of the first row. */
  readonly start: number;
}

export interface TextFormat<L extends Layout> {
  /** Undefined for a file with nothing in it. */
  inspect(file: TextFile, request: ScanRequest): L | undefined;
  syntax(layout: L, request: ScanRequest, file: TextFile): Syntax;
}
