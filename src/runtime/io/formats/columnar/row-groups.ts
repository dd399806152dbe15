import { rowReader } from "../../../codegen/row-reader.ts";
import { isScalar } from "../../../schema/build.ts";
import type { StructType } from "../../../schema/types.ts";
import { tuning } from "../../../settings.ts";
import type { Batch, BytesVector, DictionaryVector, Vector } from "../../../vector/batch.ts";
import { concatBatches } from "../../../vector/concat.ts";
import { childOf, sliceBatch } from "../../../vector/vectors.ts";
import { lowered, withAField } from "./lower.ts";
import { storedVector } from "./refined.ts";
import { constantVector } from "./vectors.ts";

/** A group ends early at about this size, so that wide rows and long texts need no more memory than others. */
const GROUP_BYTES = 32 << 20;
const BYTES_PER_VALUE = 16;

export const groupRows = (): number => 2 * tuning.batchRows;

/** A scalar column as `storedVector` gives it, or any other as lowered values. */
export type GroupColumn = Vector | unknown[];

export interface RowGroup {
  readonly length: number;
  readonly columns: readonly GroupColumn[];
}

function addRanges({ starts, ends }: BytesVector, sizes: Float64Array): void {
  for (let row = 0; row < sizes.length; row++) sizes[row] += ends[row] - starts[row];
}

function addEntries({ codes, entries: { starts, ends } }: DictionaryVector, sizes: Float64Array): void {
  if (starts.length === 0) return;
  for (let row = 0; row < sizes.length; row++) {
    const code = codes[row];
    sizes[row] += ends[code] - starts[code];
  }
}

/** Adds what each row's value takes once it is out of any dictionary. */
function addSizes(vector: Vector, sizes: Float64Array): void {
  if (vector.kind === "struct") for (const child of vector.children.values()) addSizes(child, sizes);
  else if (vector.kind === "bytes") addRanges(vector, sizes);
  else if (vector.kind === "dictionary") addEntries(vector, sizes);
}

function valueCount(vector: Vector): number {
  return vector.kind === "struct"
    ? [...vector.children.values()].reduce((sum, child) => sum + valueCount(child), 0)
    : 1;
}

/** Cuts the rows into groups by their number and size, whatever the batches that they came in. */
function* cut(batches: readonly Batch[]): Generator<Batch[]> {
  const mostRows = groupRows();
  const waiting: Batch[] = [];
  let [rows, bytes] = [0, 0];
  for (const batch of batches) {
    const sizes = new Float64Array(batch.length).fill(valueCount(batch.vector) * BYTES_PER_VALUE);
    addSizes(batch.vector, sizes);
    for (let from = 0; from < batch.length; ) {
      const [to, added] = fitting(sizes, from, Math.min(batch.length, from + mostRows - rows), GROUP_BYTES - bytes);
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
function fitting(sizes: Float64Array, from: number, to: number, room: number): [end: number, size: number] {
  let [row, size] = [from, 0];
  while (row < to && size < room) size += sizes[row++];
  return [row, size];
}

/** Puts rows in groups that are written one at a time, with a column for each of `loweredColumns`. */
export function rowGroups(columns: StructType): (batches: readonly Batch[]) => Iterable<RowGroup> {
  const pickers = withAField(columns).fields.map(({ name, type }): ((group: Batch) => GroupColumn) => {
    if (columns.fields.length === 0) return ({ length }) => constantVector(null, type, length);
    if (isScalar(type)) return ({ length, vector }) => storedVector(childOf(vector, name), type, length);
    const [decode, { lower }] = [rowReader(type), lowered(type)];
    return ({ length, vector }) => Array.from(decode({ length, vector: childOf(vector, name) }), lower);
  });
  return function* (batches) {
    for (const parts of cut(batches)) {
      const group = concatBatches(parts, columns);
      yield { length: group.length, columns: pickers.map((pick) => pick(group)) };
    }
  };
}
