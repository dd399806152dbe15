// A sort is a feed whose morsels are ranges of keys. Each is sorted by the thread that reads it.
import { tuning } from "../../settings.ts";
import { type Exchange, runsOf } from "../exchange/exchange.ts";
import { rowsIn, type Slice } from "../exchange/slices.ts";
import { collect, feedOfExchange, type MorselFeed, type Pieces, type PlacedMorsel } from "../feed.ts";
import type { Finish } from "../planner/stage.ts";
import type { StageScope } from "../scope.ts";
import { chooseSplitters } from "../sort/splitters.ts";
import { runFragment } from "../tasks/run-fragment.ts";
import { parted } from "./partitioning.ts";

type Sort = Finish & { kind: "sort" };

const MOST_RANGES = 256;
/** A range has about this many batches of rows, and is cut again if it has several times as many. */
const BATCHES_A_RANGE = 1;
const MOST_BATCHES = { first: 2, later: 6 };

async function rangesOf(
  slices: readonly Slice[],
  source: Exchange,
  sort: Sort,
  isFirst: boolean,
  scope: StageScope,
): Promise<Slice[][]> {
  const [rows, { batchRows }, { type }] = [rowsIn(slices), tuning, source];
  if (rows <= batchRows * MOST_BATCHES[isFirst ? "first" : "later"]) return rows > 0 ? [[...slices]] : [];
  const count = Math.min(MOST_RANGES, Math.ceil(rows / (batchRows * BATCHES_A_RANGE)));
  const morsels = [...runsOf(slices, batchRows * (count > 64 ? 2 : 1))];
  const keys = sort.keepsTogether ? sort.keys.slice(0, 1) : sort.keys;
  const parting = await scope.execution.complete(chooseSplitters(morsels, type, keys, count, !sort.keepsTogether));
  const exchange = await parted(
    { morsels: morsels.map((run, number) => ({ number, slices: run })), rows: () => rows },
    type,
    parting,
    scope,
  );
  if (isFirst) source.release();
  const ranges: Slice[][] = [];
  for (const part of exchange.parts()) {
    // One group can be any size.
    ranges.push(...(rowsIn(part) * 2 > rows ? [part] : await rangesOf(part, exchange, sort, false, scope)));
  }
  return ranges;
}

async function sortedFeed(exchange: Exchange, sort: Sort, scope: StageScope): Promise<MorselFeed> {
  const { length } = exchange;
  const ranges = await rangesOf(exchange.slices, exchange, sort, true, scope);
  const sortedBy = sort.leavesRangesUnsorted ? undefined : sort.keys;
  const morsels = ranges.map((slices, number): PlacedMorsel => ({ number, slices, sortedBy }));
  return { morsels, rows: () => length * 4, isWork: true };
}

async function firstRows(exchange: Exchange, sort: Sort, count: number, scope: StageScope): Promise<Exchange> {
  const { type } = exchange;
  const fragment = { type, steps: [{ kind: "limit", count }], sink: { kind: "columns", type } } as const;
  const own = scope.child();
  const pieces = runFragment(await sortedFeed(exchange, sort, own), { kind: "fragment", fragment }, 0, scope.execution);
  const first = await collect(pieces, scope.newExchange(type));
  own.end();
  exchange.release();
  return first;
}

export async function sortedRows(pieces: Pieces, empty: Exchange, sort: Sort, scope: StageScope): Promise<MorselFeed> {
  const { limit } = sort;
  if (limit === undefined) return sortedFeed(await collect(pieces, empty), sort, scope);
  let exchange = empty;
  for await (const { chunk } of pieces) {
    if (chunk) exchange.add(chunk);
    if (exchange.length > Math.max(limit * 2, tuning.batchRows))
      exchange = await firstRows(exchange, sort, limit, scope);
  }
  return feedOfExchange(await firstRows(exchange, sort, limit, scope));
}
