// A large sort first cuts its rows into ranges of keys, at splitters that a sample has chosen. Each range is then sorted
// alone: in the cache, on any thread, and with the others on disk if need be.
import { narrowType, needOfPaths } from "../../expression/needs.ts";
import type { Pausing } from "../../pausing.ts";
import type { DataType } from "../../schema/types.ts";
import { use } from "../../usage.ts";
import type { Batch } from "../../vector/batch.ts";
import { Workspace } from "../../vector/buffers.ts";
import { VectorBuilder } from "../../vector/builders.ts";
import { scramble } from "../../vector/keys/hash.ts";
import { orderByPart, type PartedBatch, Reorderer } from "../exchange/scatter.ts";
import { load, rowsIn, type Slice } from "../exchange/slices.ts";
import { plainNumbers, RangeTable } from "./range-table.ts";
import { columnsIn, type KeyColumn, type KnownRanks, Sorter } from "./sorter.ts";

export interface SplitSpec {
  readonly kind: "range";
  readonly keys: readonly KeyColumn[];
  /** Rows with only the keys, in order. */
  readonly splitters: Batch;
  /** By splitter, the last morsel whose ties go before it. So even equal keys are shared out, and stay in order. */
  readonly lastMorsels: readonly number[];
}

const SAMPLES_A_RANGE = 32;

const keyType = (type: DataType, keys: readonly KeyColumn[]): DataType =>
  narrowType(type, needOfPaths(keys.map(({ path }) => path)));

/** Splitters for `ranges` ranges of `morsels`. Unless it `splitsTies`, equal keys go to one range. */
export function* chooseSplitters(
  morsels: readonly (readonly Slice[])[],
  rowType: DataType,
  keys: readonly KeyColumn[],
  ranges: number,
  splitsTies: boolean,
): Pausing<SplitSpec> {
  const [type, workspace] = [keyType(rowType, keys), new Workspace()];
  const sample = new VectorBuilder(type, { workspace });
  const perMorsel = Math.ceil((ranges * SAMPLES_A_RANGE) / morsels.length);
  for (const [morsel, slices] of morsels.entries()) {
    const length = rowsIn(slices);
    let left = Array.from({ length: perMorsel }, (_, index) => (scramble(morsel * perMorsel + index) >>> 0) % length);
    for (const slice of slices) {
      const [rows, spare] = [slice.to - slice.from, new Workspace()];
      const positions = Int32Array.from(left.filter((row) => row < rows));
      if (positions.length > 0)
        sample.append(load(slice, type, spare.allocate).vector, { positions, from: 0, count: positions.length });
      left = left.filter((row) => row >= rows).map((row) => row - rows);
      spare.close();
    }
    yield;
  }
  const all = { length: sample.length, vector: sample.take() };
  const order = yield* new Sorter(columnsIn(all, keys), all.length).sort();
  const chosen = Int32Array.from(
    { length: ranges - 1 },
    (_, index) => order[Math.floor(((index + 1) * all.length) / ranges)],
  );
  const splitters = new VectorBuilder(type, { workspace });
  splitters.append(all.vector, { positions: chosen, from: 0, count: chosen.length });
  const lastMorsels = Array.from(chosen, (row) => (splitsTies ? Math.floor(row / perMorsel) : morsels.length));
  return { kind: "range", keys, splitters: { length: chosen.length, vector: splitters.take() }, lastMorsels };
}

/** Sorts each batch together with the splitters, just far enough to see which rows lie between them. */
export class RangeSplitter {
  private readonly spec: SplitSpec;
  private readonly keys: VectorBuilder;
  private readonly rows: Reorderer;
  private readonly ranks: KnownRanks = new Map();
  private readonly table: RangeTable | undefined;
  private morsel = 0;

  constructor(spec: SplitSpec, type: DataType, workspace: Workspace) {
    this.spec = spec;
    this.keys = new VectorBuilder(keyType(type, spec.keys), { workspace });
    this.rows = new Reorderer(type, workspace);
    const numbers = spec.keys.length === 1 ? plainNumbers(columnsIn(spec.splitters, spec.keys)[0]) : undefined;
    this.table = numbers && RangeTable.of(numbers.subarray(0, spec.splitters.length));
  }

  startMorsel(morsel: number): void {
    this.morsel = morsel;
  }

  private lookedUp(batch: Batch): PartedBatch | undefined {
    const { keys, lastMorsels } = this.spec;
    const numbers = this.table && plainNumbers(columnsIn(batch, keys)[0]);
    if (!this.table || !numbers || lastMorsels.some((last) => last < this.morsel)) return undefined;
    use("ranges by table");
    const [{ length }, spare] = [batch, new Workspace()];
    const [ranges, order] = [spare.allocate(Int32Array, length), spare.allocate(Int32Array, length)];
    const bounds = new Int32Array(lastMorsels.length + 2);
    this.table.find(numbers, length, ranges);
    orderByPart(ranges, length, bounds, order);
    const vector = this.rows.reordered(batch, order, length);
    spare.close();
    return { length, vector, parts: { first: 0, bounds } };
  }

  *arrange(batch: Batch): Generator<PartedBatch | undefined> {
    const { splitters, lastMorsels, keys } = this.spec;
    use("range partitions");
    const lookedUp = this.lookedUp(batch);
    if (lookedUp) return yield lookedUp;
    const appendSplitters = (isBefore: boolean): void => {
      const positions = Int32Array.from(
        [...lastMorsels.keys()].filter((index) => lastMorsels[index] < this.morsel === isBefore),
      );
      if (positions.length > 0) this.keys.append(splitters.vector, { positions, from: 0, count: positions.length });
    };
    appendSplitters(true);
    const [first, { length }] = [this.keys.length, batch];
    this.keys.append(batch.vector, { from: 0, count: length });
    appendSplitters(false);
    const [all, spare] = [{ length: this.keys.length, vector: this.keys.take() }, new Workspace()];
    const hasSplitter = (order: Int32Array, from: number, to: number): boolean => {
      for (let at = from; at < to; at++) if ((order[at] - first) >>> 0 >= length) return true;
      return false;
    };
    const order = yield* new Sorter(columnsIn(all, keys), all.length, spare, this.ranks).sort(hasSplitter);
    const bounds = withoutSplitters(order, first, length);
    yield { length, vector: this.rows.reordered(batch, order, length), parts: { first: 0, bounds } };
    spare.close();
  }
}

/** Leaves the batch's own row numbers at the start of `order`, and gives where the splitters were. */
function withoutSplitters(order: Int32Array, first: number, length: number): Int32Array {
  const bounds = new Int32Array(order.length - length + 2);
  for (let at = 0, kept = 0, part = 1; at < order.length; at++) {
    const row = order[at] - first;
    if (row >>> 0 < length) order[kept++] = row;
    else bounds[part++] = kept;
  }
  return bounds.fill(length, -1);
}
