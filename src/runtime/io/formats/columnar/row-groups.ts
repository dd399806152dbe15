import { rowReader } from "../../../codegen/row-reader.ts";
import { isScalar } from "../../../schema/build.ts";
import type { StructType } from "../../../schema/types.ts";
import { tuning } from "../../../settings.ts";
import type { Batch, BytesVector, DictionaryVector, Vector } from "../../../vector/batch.ts";
import { childOf, sliceBatch } from "../../../vector/vectors.ts";
import { lowered, withAField } from "./lower.ts";

/** A group ends early at about this size, so that wide rows and long texts need no more memory than others. */
const GROUP_BYTES = 32 << 20;
const BYTES_PER_VALUE = 16;
const MEASURED_AT_ONCE = 4096;

export const lengthOf = (batches: readonly Batch[]): number => batches.reduce((rows, { length }) => rows + length, 0);

export const groupRows = (): number => 2 * tuning.batchRows;

/** A scalar column as the engine's batches hold it, or any column as lowered values. */
export type GroupColumn = { readonly parts: readonly Batch[] } | { readonly values: readonly unknown[] };

export interface RowGroup {
  readonly length: number;
  /** One for each of `loweredColumns`. */
  column(index: number): GroupColumn;
}

function rangesSize({ starts, ends }: BytesVector, from: number, to: number): number {
  let size = 0;
  for (let row = from; row < to; row++) size += ends[row] - starts[row];
  return size;
}

function longestOf({ starts, ends }: BytesVector): number {
  let longest = 0;
  for (let entry = 0; entry < starts.length; entry++) longest = Math.max(longest, ends[entry] - starts[entry]);
  return longest;
}

function entriesSize({ codes, entries: { starts, ends } }: DictionaryVector, from: number, to: number): number {
  if (starts.length === 0) return 0;
  let size = 0;
  for (let row = from; row < to; row++) size += ends[codes[row]] - starts[codes[row]];
  return size;
}

/** What some rows take once they are out of any dictionary. */
function sizeOf(vector: Vector, from: number, to: number): number {
  if (vector.kind === "struct")
    return [...vector.children.values()].reduce((size, child) => size + sizeOf(child, from, to), 0);
  const fixed = (to - from) * BYTES_PER_VALUE;
  if (vector.kind === "bytes") return fixed + rangesSize(vector, from, to);
  return vector.kind === "dictionary" ? fixed + entriesSize(vector, from, to) : fixed;
}

/** At least `sizeOf` all the rows, without a look at each row's entry in a dictionary. */
function mostSizeOf(vector: Vector, length: number): number {
  if (vector.kind === "struct")
    return [...vector.children.values()].reduce((size, child) => size + mostSizeOf(child, length), 0);
  const isQuicker = vector.kind === "dictionary" && vector.entries.starts.length < length;
  return isQuicker ? length * (BYTES_PER_VALUE + longestOf(vector.entries)) : sizeOf(vector, 0, length);
}

function isOneGroup(batches: readonly Batch[]): boolean {
  const rows = lengthOf(batches);
  if (rows === 0 || rows > groupRows()) return false;
  return batches.reduce((size, { vector, length }) => size + mostSizeOf(vector, length), 0) < GROUP_BYTES;
}

/** Cuts the rows into groups by their number and size, whatever the batches that they came in. */
function* cut(batches: readonly Batch[]): Generator<Batch[]> {
  const mostRows = groupRows();
  const waiting: Batch[] = [];
  let [rows, bytes] = [0, 0];
  for (const batch of batches) {
    for (let from = 0; from < batch.length; ) {
      const [to, added] = fitting(
        batch.vector,
        from,
        Math.min(batch.length, from + mostRows - rows),
        GROUP_BYTES - bytes,
      );
      waiting.push(sliceBatch(batch, from, to));
      [rows, bytes, from] = [rows + to - from, bytes + added, to];
      if (rows < mostRows && bytes < GROUP_BYTES) continue;
      yield waiting.splice(0);
      [rows, bytes] = [0, 0];
    }
  }
  if (rows > 0) yield waiting;
}

/** The end and the size of the rows that first fill `room`, or of all. */
function fitting(vector: Vector, from: number, to: number, room: number): [end: number, size: number] {
  let [row, size] = [from, 0];
  for (let step = MEASURED_AT_ONCE; row < to && size < room; ) {
    const end = Math.min(row + step, to);
    const added = sizeOf(vector, row, end);
    if (size + added >= room && step > 1) step >>= 1;
    else [row, size] = [end, size + added];
  }
  return [row, size];
}

/** Puts rows in groups that are written one at a time. */
export function rowGroups(columns: StructType): (batches: readonly Batch[]) => Iterable<RowGroup> {
  const pickers = withAField(columns).fields.map(({ name, type }): ((batches: Batch[]) => GroupColumn) => {
    if (columns.fields.length === 0) return (batches) => ({ values: new Array(lengthOf(batches)).fill(null) });
    const partOf = ({ length, vector }: Batch): Batch => ({ length, vector: childOf(vector, name) });
    if (isScalar(type)) return (batches) => ({ parts: batches.map(partOf) });
    const [decode, { lower }] = [rowReader(type), lowered(type)];
    return (batches) => ({ values: batches.flatMap((batch) => Array.from(decode(partOf(batch)), lower)) });
  });
  return function* (batches) {
    const groups = isOneGroup(batches) ? [batches.filter(({ length }) => length > 0)] : cut(batches);
    for (const parts of groups) yield { length: lengthOf(parts), column: (index) => pickers[index](parts) };
  };
}
