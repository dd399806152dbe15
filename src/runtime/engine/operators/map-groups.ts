import { locate } from "../../codegen/code.ts";
import { valuesOf } from "../../codegen/row-reader.ts";
import { iterable } from "../../codegen/steps.ts";
import { storeFunction } from "../../encoder/store.ts";
import { field, literal, ROW } from "../../expression/build.ts";
import { commonType } from "../../expression/common-type.ts";
import type { MapGroups } from "../../plan/nodes.ts";
import { orAbsent } from "../../schema/build.ts";
import type { Batch } from "../../vector/batch.ts";
import { andThen, type Pipeline, pipelineOver } from "../schedule/pipeline.ts";
import { byPosition, chunksOfRows } from "../schedule/rows.ts";
import { run } from "../schedule/run.ts";
import { together } from "./aggregate.ts";
import type { Context } from "./operator.ts";
import { sortRows } from "./sort.ts";

/** A value of one side, which is the one of `row`'s numbered fields that is not null. */
interface Member {
  readonly id: number;
  readonly row: { readonly key: unknown; readonly [side: number]: { readonly value: unknown } | null };
}

interface Group {
  readonly id: number;
  readonly key: unknown;
  readonly sides: unknown[][];
}

/** The members of all sides, sorted by the first appearance of their keys. */
function members({ sides }: MapGroups, { open, execution }: Context): Promise<Pipeline> {
  const keyType = commonType(sides.map(({ key }) => key.type)) ?? sides[0].key.type;
  const wrapped = sides.map(({ value }) => together([{ ...value, name: "value" }]));
  const rows = sides.map(({ key }, side) =>
    together([
      { name: "key", value: key.value, type: keyType },
      ...wrapped.map(({ value, type }, other) => ({
        name: `${other}`,
        value: other === side ? value : literal(null),
        type: orAbsent(type, "null"),
      })),
    ]),
  );
  const branches = sides.map(({ input }, side) => ({
    open: async () => andThen(await open(input), { kind: "project", ...rows[side] }),
    partitions: 1,
  }));
  const keys = [{ value: field(ROW, "key"), type: keyType, nullsMatch: true, nanMatches: true }];
  const identified: Pipeline = {
    feed: { kind: "union", branches },
    type: rows[0].type,
    steps: [{ kind: "identify", keys, table: [] }],
  };
  return sortRows(identified, [{ value: field(ROW, "id"), descending: false }], undefined, execution);
}

async function* mappedGroups(plan: MapGroups, context: Context): AsyncGenerator<Batch> {
  const { execution } = context;
  const store = storeFunction(plan.type, "");
  function* results(groups: readonly Group[]): Generator<unknown> {
    try {
      for (const { key, sides } of groups) {
        const result = plan.fn(key, ...sides);
        if (plan.flat)
          for (const item of iterable(result, sides.length > 1 ? "cogroup" : "flatMapGroups")) yield store(item);
        else yield store(result);
      }
    } catch (error) {
      throw locate(error, plan.at);
    }
  }

  const groups: Group[] = [];
  for await (const chunk of run(await members(plan, context), { kind: "rows" }, execution)) {
    for (const { id, row } of valuesOf(chunk) as Member[]) {
      if (groups.at(-1)?.id !== id) groups.push({ id, key: row.key, sides: plan.sides.map(() => []) });
      const side = row[0] ? 0 : 1;
      groups[groups.length - 1].sides[side].push(row[side]?.value);
    }
    yield* chunksOfRows(results(groups.splice(0, groups.length - 1)), execution);
  }
  yield* chunksOfRows(results(groups), execution);
}

export async function mapGroups(plan: MapGroups, context: Context): Promise<Pipeline> {
  return pipelineOver(byPosition(mappedGroups(plan, context)), plan.type);
}
