import type { DataType } from "../../schema/types.ts";
import { type Exchange, runsOf } from "../exchange/exchange.ts";
import {
  collect,
  feedOfPieces,
  type MorselFeed,
  type Piece,
  type Pieces,
  type PlacedMorsel,
  spanFor,
} from "../feed.ts";
import type { Finish } from "../planner/stage.ts";
import type { StageScope } from "../scope.ts";
import type { Morsel } from "../tasks/fragment-job.ts";

type Partition = Finish & { kind: "partition" };

async function evenly(pieces: Pieces, type: DataType, { count }: Partition, scope: StageScope): Promise<MorselFeed> {
  const { slices, length } = await collect(pieces, scope.newExchange(type));
  const endOf = (partition: number): number => Math.ceil(((partition + 1) * length) / count);
  const filled = Array.from({ length: count }, (_, partition) => partition).filter(
    (partition) => endOf(partition) > endOf(partition - 1),
  );
  const sizeOf = (index: number): number =>
    index < filled.length ? endOf(filled[index]) - endOf(filled[index] - 1) : 1;
  const morsels = [...runsOf(slices, sizeOf)].flatMap((own, index) =>
    [...runsOf(own, spanFor(length))].map((run) => ({ slices: run, partition: filled[index] })),
  );
  return { morsels: morsels.map((morsel, number) => ({ ...morsel, number })), rows: () => length };
}

async function* withNeighbours(pieces: Pieces, { count, before }: Partition): AsyncGenerator<Piece> {
  for await (const piece of pieces) yield { ...piece, partition: Math.floor((piece.partition * count) / before) };
}

/** One morsel for each partition, empty ones too, as soon as it is complete. */
function whole(pieces: Pieces, type: DataType, { count }: Partition, scope: StageScope): MorselFeed {
  const held = new Map<number, Exchange>();
  let rows = 0;
  async function* morsels(): AsyncGenerator<PlacedMorsel> {
    let [number, exchange] = [0, scope.newExchange(type)];
    function* before(partition: number): Generator<PlacedMorsel> {
      for (; number < partition; number++, exchange = scope.newExchange(type)) {
        held.set(number, exchange);
        rows = count > 1 ? Math.max(rows, exchange.length * count) : 0;
        yield { number, partition: number, slices: exchange.slices };
      }
    }
    for await (const { chunk, partition } of pieces) {
      yield* before(partition);
      if (chunk) exchange.add(chunk);
    }
    yield* before(count);
  }
  return { morsels: morsels(), rows: () => rows, done: ({ number }: Morsel) => held.get(number)?.release() };
}

export function partitioned(
  pieces: Pieces,
  type: DataType,
  finish: Partition,
  scope: StageScope,
): MorselFeed | Promise<MorselFeed> {
  if (finish.how === "neighbours") return feedOfPieces(withNeighbours(pieces, finish), false);
  return (finish.how === "evenly" ? evenly : whole)(pieces, type, finish, scope);
}
