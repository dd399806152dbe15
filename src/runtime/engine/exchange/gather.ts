// Gathering undoes a scatter. The results of each partition ascend by ordinal, so those of one morsel are a run in each,
// and merging the runs gives the rows that the morsel would have had. So no result depends on how rows were partitioned.
import { DOUBLE, structType } from "../../schema/build.ts";
import type { DataType, StructType } from "../../schema/types.ts";
import { tuning } from "../../settings.ts";
import { rowNumbers } from "../../vector/arrays.ts";
import type { Batch, FixedVector, Input } from "../../vector/batch.ts";
import { Workspace } from "../../vector/buffers.ts";
import { VectorBuilder } from "../../vector/builders.ts";
import { childOf } from "../../vector/vectors.ts";
import { Pairs } from "../sort/radix.ts";
import { type Exchange, slicesByPart } from "./exchange.ts";
import { orderByPart, type PartedBatch } from "./scatter.ts";
import { load, type Slice } from "./slices.ts";

export const withOrdinal = ({ fields }: StructType): StructType =>
  structType([...fields, { name: "ordinal", type: DOUBLE }]);

const ordinalsOf = ({ vector }: Batch): Float64Array =>
  (childOf(vector, "ordinal") as FixedVector).values as Float64Array;

/** The first position from `from` on whose ordinal is above `bound`. */
function firstAbove(ordinals: Float64Array, from: number, end: number, bound: number): number {
  let [low, high] = [from, end];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (ordinals[middle] > bound) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** Marks where each morsel starts, in rows that ascend by ordinal. */
export function byMorsel(batch: Batch, span: number): PartedBatch {
  const ordinals = ordinalsOf(batch);
  const [first, last] = [0, batch.length - 1].map((row) => Math.floor(ordinals[row] / span));
  const bounds = new Int32Array(last - first + 2);
  for (let part = 1; part < bounds.length; part++) {
    bounds[part] = firstAbove(ordinals, bounds[part - 1], batch.length, (first + part) * span - 1);
  }
  return { ...batch, parts: { first, bounds } };
}

/** By morsel, its runs. `ends` says how many of the exchange's chunks there were after each partition. */
export function runsByMorsel(exchange: Exchange, ends: readonly number[]): Map<number, Slice[][]> {
  const morsels = new Map<number, Slice[][]>();
  for (const [partition, end] of ends.entries()) {
    const runs = new Map<number, Slice[]>();
    for (const chunk of exchange.chunks.slice(ends[partition - 1] ?? 0, end)) {
      for (const [morsel, slice] of slicesByPart(chunk)) if (!runs.get(morsel)?.push(slice)) runs.set(morsel, [slice]);
    }
    for (const [morsel, run] of runs) if (!morsels.get(morsel)?.push(run)) morsels.set(morsel, [run]);
  }
  return new Map([...morsels].sort(([a], [b]) => a - b));
}

/** One run, of which only a piece is loaded at a time. */
class Cursor {
  private piece: Batch | undefined;
  private at = 0;
  private readonly left: Slice[];
  private readonly workspace = new Workspace();

  constructor(run: readonly Slice[]) {
    this.left = run.toReversed();
  }

  /** Loads a piece if none is in hand. Gives the ordinal up to which all its rows are then in hand. */
  prepare(type: DataType, rows: number): number {
    const slice = this.piece ? undefined : this.left.pop();
    if (slice) {
      const to = Math.min(slice.to, slice.from + rows);
      if (to < slice.to) this.left.push({ ...slice, from: to });
      [this.piece, this.at] = [load({ ...slice, to }, type, this.workspace.allocate), 0];
    }
    return this.piece && this.left.length > 0
      ? ordinalsOf(this.piece)[this.piece.length - 1]
      : Number.POSITIVE_INFINITY;
  }

  giveUpTo(bound: number, builderFor: (like: Batch) => VectorBuilder): void {
    const { piece, at } = this;
    if (piece === undefined) return;
    this.at = firstAbove(ordinalsOf(piece), at, piece.length, bound);
    if (this.at > at) builderFor(piece).append(piece.vector, { from: at, count: this.at - at });
    if (this.at < piece.length) return;
    this.piece = undefined;
    this.workspace.close();
  }
}

function offsetsFromLeast(ordinals: Float64Array, offsets: Int32Array): number {
  let [least, greatest] = [ordinals[0], ordinals[0]];
  for (let row = 1; row < ordinals.length; row++) {
    if (ordinals[row] < least) least = ordinals[row];
    if (ordinals[row] > greatest) greatest = ordinals[row];
  }
  for (let row = 0; row < ordinals.length; row++) offsets[row] = ordinals[row] - least;
  return greatest - least + 1;
}

function orderOf(ordinals: Float64Array, workspace: Workspace): Int32Array {
  const { length } = ordinals;
  const [offsets, order] = [workspace.allocate(Int32Array, length), workspace.allocate(Int32Array, length)];
  const span = offsetsFromLeast(ordinals, offsets);
  if (span <= length * 8) orderByPart(offsets, length, workspace.allocate(Int32Array, span + 1).fill(0), order);
  else new Pairs(rowNumbers(length, order), offsets, workspace).sort(0, length);
  return order;
}

export class Gatherer {
  private builder: VectorBuilder | undefined;
  private readonly type: DataType;
  private readonly workspace: Workspace;

  constructor(type: DataType, workspace: Workspace) {
    this.type = withOrdinal(type as StructType);
    this.workspace = workspace;
  }

  /** The rows of `runs` by ordinal, a bounded number at a time. Rows that tie are in one run, and keep its order. */
  *inputs(runs: readonly (readonly Slice[])[]): Generator<Input> {
    const { type, workspace } = this;
    const cursors = runs.map((run) => new Cursor(run));
    const pieceRows = Math.ceil((tuning.batchRows * 2) / Math.min(runs.length, 256));
    const builderFor = ({ vector }: Batch): VectorBuilder =>
      (this.builder ??= new VectorBuilder(type, { workspace, like: vector }));
    for (;;) {
      const bound = cursors.reduce(
        (least, cursor) => Math.min(least, cursor.prepare(type, pieceRows)),
        Number.POSITIVE_INFINITY,
      );
      for (const cursor of cursors) cursor.giveUpTo(bound, builderFor);
      const length = this.builder?.length;
      if (!this.builder || !length) return;
      const [batch, spare] = [{ length, vector: this.builder.take() }, new Workspace()];
      yield { ...batch, order: orderOf(ordinalsOf(batch), spare) };
      spare.close();
    }
  }
}
