import type { ScanRequest } from "../../../plan/source.ts";
import { isDay, isScalar } from "../../../schema/build.ts";
import type { DataType, ScalarKind, ScalarType } from "../../../schema/types.ts";
import { tuning } from "../../../settings.ts";
import { fixedArrayOf } from "../../../vector/arrays.ts";
import type { Batch, FixedVector, Vector } from "../../../vector/batch.ts";
import { Charset } from "./charset.ts";
import { columnSource, type Presumption } from "./column-source.ts";
import { Conventions, type Step } from "./conventions.ts";
import type { TextFile } from "./file.ts";
import { expectation, Mismatch } from "./mismatch.ts";
import type { Fault, Layout, Run, Syntax } from "./syntax.ts";
import type { TextWindow } from "./window.ts";

const [ASCII_BYTE, ANY_BYTE] = [0x7f, 0xff];
const MOST_ROWS = 8192;
const MOST_CELLS = 1 << 18;
const REMEMBERED_CELLS = 1 << 14;

/** Other types are delivered as JavaScript values. */
export function isStoredAsBytes(type: DataType): type is ScalarType & { kind: Exclude<ScalarKind, "binary"> } {
  return isScalar(type) && type.kind !== "binary";
}

/** For each column to deliver, its place among the declared ones. */
export function declaredColumns({ columns, type }: ScanRequest): number[] {
  const places = new Map(columns.fields.map(({ name }, index) => [name, index]));
  return type.fields.map(({ name }) => places.get(name) as number);
}

type Arrays =
  | { readonly kind: "fixed"; readonly values: FixedVector["values"]; readonly nulls?: Uint8Array }
  | { readonly kind: "bytes"; readonly starts: Int32Array; readonly ends: Int32Array; readonly nulls?: Uint8Array }
  | { readonly kind: "values"; readonly values: unknown[] };

type TextArrays = Extract<Arrays, { kind: "bytes" }>;

function arraysFor(type: DataType, rows: number): Arrays {
  if (!isStoredAsBytes(type)) return { kind: "values", values: [] };
  const nulls = type.absent ? new Uint8Array(rows) : undefined;
  const FixedArray = fixedArrayOf(type);
  if (FixedArray) return { kind: "fixed", values: new FixedArray(rows), nulls };
  return { kind: "bytes", starts: new Int32Array(rows), ends: new Int32Array(rows), nulls };
}

/** Spellings that miss the fast path, such as `31/01/2024`, `yes` and `NA`, tend to repeat. */
function remembering(convert: (cell: string) => unknown): (cell: string) => unknown {
  const known = new Map<string, unknown>();
  return (cell) => {
    let value = known.get(cell);
    if (value !== undefined) return value;
    value = convert(cell);
    if (value instanceof Date) value = value.getTime();
    if (known.size < REMEMBERED_CELLS) known.set(cell, value);
    return value;
  };
}

interface Output {
  readonly name: string;
  readonly type: DataType;
  readonly column: number;
  readonly arrays: Arrays;
  readonly conventions: Conventions;
  /** Made on first use: most columns never leave the fast path. */
  convert?: (cell: string) => unknown;
}

/** The batch that a generated loop fills from one file, and the careful way to fill it. */
export class Cells {
  readonly capacity: number;
  readonly outputs: readonly Output[];
  /** Where a decimal point has been taken for granted. */
  readonly presumptions: Presumption[] = [];
  count = 0;
  run!: Run;
  bytes!: Buffer;
  /** Whether all text in the run can be delivered as it is. If not, only that without escapes or higher bytes can. */
  isAllPlain = true;
  highestByte = ANY_BYTE;
  /** Why `convert` last failed. */
  fault!: Omit<Fault, "text">;
  #scratchAt = 0;
  readonly #syntax: Syntax;
  readonly #charset: Charset;

  /** `newSyntax` serves the scans that settle a column's conventions, which happen in the middle of a run. */
  constructor(file: TextFile, layout: Layout, request: ScanRequest, syntax: Syntax, newSyntax: () => Syntax) {
    const { fields } = request.type;
    this.#syntax = syntax;
    this.#charset = new Charset(file);
    this.capacity = Math.min(tuning.batchRows, MOST_ROWS, Math.ceil(MOST_CELLS / (fields.length + 1)), file.size);
    this.outputs = declaredColumns(request).map((column, index) => {
      const presume = (path: readonly Step[]) => this.presumptions.push({ column, path });
      const conventions = new Conventions({
        ...columnSource(file, layout, request, syntax, newSyntax, column),
        presume,
      });
      const { name, type } = fields[index];
      return { name, type, column, arrays: arraysFor(type, this.capacity), conventions, convert: undefined };
    });
  }

  /** Turns to a run, whose text starts at `from`. */
  begin(run: Run, window: TextWindow, from: number): void {
    this.run = run;
    this.bytes = window.arena.bytes;
    this.#scratchAt = window.arena.scratchAt;
    const hasText = this.outputs.some(({ type }) => type.kind === "string");
    const isClean = !hasText || this.#charset.isClean(this.bytes.subarray(from, window.start));
    this.isAllPlain = isClean && !run.hasEscapes;
    this.highestByte = isClean ? ANY_BYTE : ASCII_BYTE;
  }

  /** Reads one cell of `row` into the batch at `slot`. False if it is bad. */
  convert(index: number, row: number, slot: number): boolean {
    const output = this.outputs[index];
    const [start, end] = this.#syntax.span(this.run, this.bytes, row, output.column);
    const takesAnyText = !("values" in output.type) && !isDay(output.type) && output.conventions.nullValues.size === 0;
    if (output.arrays.kind === "bytes" && takesAnyText && this.highestByte === ANY_BYTE) {
      const textEnd = this.#syntax.unescape(this.bytes, start, end, this.#scratchAt);
      if (textEnd >= 0) {
        this.#setText(output.arrays, slot, textEnd);
        return true;
      }
    }
    output.convert ??= this.#converter(output);
    try {
      this.#set(index, slot, output.convert(this.#charset.decode(this.bytes, start, end)));
      return true;
    } catch (error) {
      if (!(error instanceof Mismatch)) throw error;
      const { problem, path } = error;
      const expected = problem.expected ?? expectation(output.type);
      this.fault = { ...problem, row, at: start, column: output.name + path, expected };
      return false;
    }
  }

  convertAll(indexes: readonly number[], row: number, slot: number): boolean {
    return indexes.every((index) => this.convert(index, row, slot));
  }

  setAbsent(index: number, slot: number): void {
    const { arrays } = this.outputs[index];
    if (arrays.kind === "values" || arrays.nulls === undefined) return;
    arrays.nulls[slot] = 1;
    if (arrays.kind === "bytes") arrays.ends[slot] = arrays.starts[slot] = 0;
  }

  /** The rows so far, which the next ones will overwrite. */
  take(): Batch {
    const vectorOf = (arrays: Arrays): Vector => (arrays.kind === "bytes" ? { ...arrays, bytes: this.bytes } : arrays);
    const children = new Map(this.outputs.map(({ name, arrays }) => [name, vectorOf(arrays)]));
    const length = this.count;
    this.count = 0;
    return { length, vector: { kind: "struct", children } };
  }

  #converter({ column, type, arrays, conventions }: Output): (cell: string) => unknown {
    const convert = this.#syntax.converter(column, type, conventions);
    return arrays.kind === "fixed" || isDay(type) ? remembering(convert) : convert;
  }

  #set(index: number, slot: number, value: unknown): void {
    const { arrays } = this.outputs[index];
    if (arrays.kind === "values") {
      arrays.values[slot] = value;
    } else if (value == null) {
      this.setAbsent(index, slot);
    } else if (arrays.kind === "bytes") {
      this.#setText(arrays, slot, this.#scratchAt + this.bytes.write(value as string, this.#scratchAt));
    } else {
      if (arrays.nulls) arrays.nulls[slot] = 0;
      arrays.values[slot] = typeof value === "bigint" ? value : Number(value);
    }
  }

  /** Takes what has just been written to the scratch space, up to `end`. */
  #setText({ starts, ends, nulls }: TextArrays, slot: number, end: number): void {
    if (nulls) nulls[slot] = 0;
    starts[slot] = this.#scratchAt;
    ends[slot] = end;
    this.#scratchAt = end;
  }
}
