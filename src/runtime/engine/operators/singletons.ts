import { field, ROW } from "../../expression/build.ts";
import { INT, structType } from "../../schema/build.ts";
import type { DataType } from "../../schema/types.ts";
import { Groups, groupType } from "../codegen/groups.ts";
import { Program } from "../codegen/program.ts";
import { rowNumbers } from "../columns/arrays.ts";
import { childOf, structOf } from "../columns/vectors.ts";
import type { Execution } from "../execution.ts";
import type { GroupsSink, Input } from "../fragment.ts";
import { prefetch } from "../keys/prefetch.ts";
import type { Batch, FixedVector, StructVector } from "../vector.ts";

/** With this many counters for each key, about one lone key in ten shares its counter. */
const COUNTERS_A_KEY = 8;

const valuesIn = (batch: Batch, name: string): unknown[] =>
  (childOf(batch.vector, name) as FixedVector).values as unknown as unknown[];

/** Two bits for each hash: whether it has been seen, and whether it has been seen again. */
class HashCounters {
  loaded = 0;
  private readonly words: Int32Array;
  private readonly places = new Int32Array(256);

  constructor(keys: number) {
    this.words = new Int32Array(2 ** Math.min(28, Math.ceil(Math.log2((keys * COUNTERS_A_KEY) / 16 + 1))));
  }

  add(hashes: Int32Array): void {
    const { words, places } = this;
    for (let from = 0; from < hashes.length; from += places.length) {
      const count = this.locate(hashes, from);
      for (let k = 0; k < count; k++) {
        const seen = 1 << (hashes[from + k] << 1);
        const word = words[places[k]];
        words[places[k]] = word | seen | ((word & seen) << 1);
      }
    }
  }

  /** Overwrites each hash with 1 if it may repeat, and otherwise with 0. */
  flag(hashes: Int32Array): void {
    const { words, places } = this;
    for (let from = 0; from < hashes.length; from += places.length) {
      const count = this.locate(hashes, from);
      for (let k = 0; k < count; k++) hashes[from + k] = (words[places[k]] >>> ((hashes[from + k] << 1) + 1)) & 1;
    }
  }

  /** Finds the words of the next hashes, and gives how many. */
  private locate(hashes: Int32Array, from: number): number {
    const { words, places } = this;
    const [count, mask] = [Math.min(places.length, hashes.length - from), words.length - 1];
    for (let k = 0; k < count; k++) places[k] = (hashes[from + k] >>> 4) & mask;
    this.loaded = prefetch(words, places, count);
    return count;
  }
}

/** The positions whose flags are `wanted`, written to the start of `target`. */
function positions(flags: Int32Array, wanted: number, target: Int32Array): Int32Array {
  let count = 0;
  for (let i = 0; i < flags.length; i++) if (flags[i] === wanted) target[count++] = i;
  return target.subarray(0, count);
}

/**
 * Merges partial groups of which most are alone with their key. A small filter of hashes finds those, and they never
 * enter a hash table. The others merge as usual, and each result is written back over its group's first row.
 */
export async function* mergeSparingSingletons(
  partials: readonly Batch[],
  sink: GroupsSink,
  execution: Execution,
): AsyncGenerator<Input> {
  const type = groupType(sink);
  const key = { value: field(ROW, "key"), type: sink.key?.type as DataType };
  const hasher = new Program({ type, steps: [{ kind: "hash", key }], sink: { kind: "columns", type: INT } });
  const counters = new HashCounters(partials.reduce((rows, { length }) => rows + length, 0));
  const flags: Int32Array[] = [];
  for (const partial of partials) {
    hasher.run(partial);
    flags.push((hasher.sink.take()[0].vector as FixedVector).values as Int32Array);
    counters.add(flags[flags.length - 1]);
    await execution.breathe();
  }

  const carried = [{ name: "position", value: field(ROW, "position"), type: INT }];
  const groups = new Groups({ ...sink, carried });
  const merger = new Program({ type: structType([...type.fields, ...carried]), steps: [], sink }, groups);
  const longest = partials.reduce((most, { length }) => Math.max(most, length), 0);
  const [values, repeated] = [rowNumbers(longest), new Int32Array(longest)];
  const startsGroups: boolean[] = [];
  for (const [index, { vector }] of partials.entries()) {
    counters.flag(flags[index]);
    const [order, before] = [positions(flags[index], 1, repeated), groups.size];
    const numbered = structOf([...(vector as StructVector).children, ["position", { kind: "fixed", values }]]);
    merger.run({ length: order.length, vector: numbered, order });
    startsGroups.push(groups.size > before);
    await execution.breathe();
  }

  const merged = groups.take().values();
  for (const [index, partial] of partials.entries()) {
    const firsts: Batch | undefined = startsGroups[index] ? merged.next().value : undefined;
    if (firsts) {
      const places = valuesIn(firsts, "position") as number[];
      for (let i = 0; i < places.length; i++) flags[index][places[i]] = 0;
      for (const { name } of type.fields.slice(1)) {
        const [from, to] = [valuesIn(firsts, name), valuesIn(partial, name)];
        for (let i = 0; i < places.length; i++) to[places[i]] = from[i];
      }
    }
    const order = positions(flags[index], 0, flags[index]);
    yield { length: order.length, vector: partial.vector, order };
  }
}
