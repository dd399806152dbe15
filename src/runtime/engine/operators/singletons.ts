import type { GroupsSink } from "../../codegen/fragment.ts";
import { Groups, groupType } from "../../codegen/groups.ts";
import { Program } from "../../codegen/program.ts";
import { field, ROW } from "../../expression/build.ts";
import { INT, structType } from "../../schema/build.ts";
import type { DataType } from "../../schema/types.ts";
import { rowNumbers } from "../../vector/arrays.ts";
import type { Batch, FixedVector, Input, StructVector } from "../../vector/batch.ts";
import { RepeatFinder } from "../../vector/keys/repeats.ts";
import { childOf, structOf } from "../../vector/vectors.ts";
import type { Execution } from "../execution.ts";

const valuesIn = (batch: Batch, name: string): unknown[] =>
  (childOf(batch.vector, name) as FixedVector).values as unknown as unknown[];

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
  const repeats = new RepeatFinder(partials.reduce((rows, { length }) => rows + length, 0));
  const flags: Int32Array[] = [];
  for (const partial of partials) {
    hasher.run(partial);
    flags.push((hasher.sink.take()[0].vector as FixedVector).values as Int32Array);
    repeats.add(flags[flags.length - 1]);
    await execution.breathe();
  }

  const carried = [{ name: "position", value: field(ROW, "position"), type: INT }];
  const groups = new Groups({ ...sink, carried });
  const merger = new Program({ type: structType([...type.fields, ...carried]), steps: [], sink }, groups);
  const longest = partials.reduce((most, { length }) => Math.max(most, length), 0);
  const [values, repeated] = [rowNumbers(longest), new Int32Array(longest)];
  const startsGroups: boolean[] = [];
  for (const [index, { vector }] of partials.entries()) {
    repeats.flag(flags[index]);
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
