import { stateName } from "../../codegen/accumulators.ts";
import type { Accumulator, GroupsSink, Step } from "../../codegen/fragment.ts";
import { groupType } from "../../codegen/groups.ts";
import { call, conditional, field, literal, object, ROW } from "../../expression/build.ts";
import type { Expr } from "../../expression/nodes.ts";
import type { Aggregate, AggregateColumn, Distinct, GroupKey, Typed } from "../../plan/nodes.ts";
import { rowType } from "../../plan/row-type.ts";
import { DOUBLE, structType } from "../../schema/build.ts";
import type { Execution } from "../execution.ts";
import { andThen, type Pipeline, pipelineOver } from "../schedule/pipeline.ts";
import { byPosition } from "../schedule/rows.ts";
import { columnsOf } from "../schedule/run.ts";
import { Accumulators, isSameInput, resultOf } from "./accumulate.ts";
import { grouped, mergeGroups, merging, ownField } from "./merge-groups.ts";
import type { Context } from "./operator.ts";

/** An object of `parts`. */
export function together(parts: readonly GroupKey[]): Typed {
  return {
    value: object(parts.map(({ name, value }) => [name, value])),
    type: structType(parts.map(({ name, type }) => ({ name, type }))),
  };
}

const project = ({ value, type }: Typed): Step => ({ kind: "project", value, type });

/** Those whose result depends on the order in which their states merge. */
const ORDERED: readonly Accumulator["kind"][] = ["list", "reduce", "aggregator"];

/**
 * Counts distinct values by grouping twice, first by the keys and the value, and then by the keys alone.
 * Unlike a set for each group, that keeps the values in a hash table that can spill.
 */
function groupedTwice(input: Pipeline, sink: GroupsSink, value: Typed, execution: Execution): Pipeline {
  const key = together([...(sink.key ? [{ ...sink.key, name: "key" }] : []), { ...value, name: "value" }]);
  const first = { ...sink, key, accumulators: sink.accumulators.slice(1) };
  const keyPart = (name: string): Expr => field(field(ROW, "key"), name);
  const isCounted = conditional(call("==", keyPart("value"), literal(null)), literal(0), literal(1));
  const states = groupType(first).fields.slice(1).map(ownField);
  const regrouped = together([
    ...(sink.key ? [{ name: "key", type: sink.key.type, value: keyPart("key") }] : []),
    ...[{ value: isCounted, type: DOUBLE }, ...states].map((state, index) => ({ ...state, name: stateName(index) })),
  ]);
  const partials = columnsOf(andThen(grouped(input, first, execution), project(regrouped)), execution);
  return pipelineOver(byPosition(mergeGroups(partials, merging(sink), execution)), groupType(sink));
}

/** The input of `countDistinct`, if there is just one and grouping twice leaves the other aggregates as they are. */
function countedInput(aggregates: readonly AggregateColumn[]): Typed | undefined {
  const [counted, ...others] = aggregates.flatMap(({ function: of }) =>
    of.kind === "countDistinct" ? [of.input] : [],
  );
  if (!counted || ![counted, ...others].every((other) => isSameInput(other, counted))) return undefined;
  const trial = new Accumulators(true);
  for (const column of aggregates) resultOf(column.function, trial);
  return trial.list.some(({ kind }) => ORDERED.includes(kind)) ? undefined : counted;
}

export async function aggregate(plan: Aggregate, { execution, open }: Context): Promise<Pipeline> {
  // Each input is computed once a row, however many accumulators read it.
  const inputs: GroupKey[] = [];
  const key = plan.keys.length > 0 ? together(plan.keys) : undefined;
  const aggregates = plan.aggregates.map((column) => {
    if (column.function.kind === "count") return column;
    const { input } = column.function;
    const found = inputs.find((other) => other.type.kind === input.type.kind && isSameInput(other, input));
    const { name } = found ?? inputs[inputs.push({ ...input, name: `input${inputs.length}` }) - 1];
    return { ...column, function: { ...column.function, input: ownField({ name, type: input.type }) } };
  });
  const input = await open(plan.input);

  const accumulators = new Accumulators(key !== undefined);
  const counted = countedInput(plan.aggregates);
  const distinctCount = counted && accumulators.use({ kind: "count", input: { ...counted, value: ROW } })[0];
  const results = aggregates.map(({ name, function: of }): [string, Expr] => [
    name,
    (of.kind === "countDistinct" && distinctCount) || resultOf(of, accumulators),
  ]);
  const sink: GroupsSink = {
    kind: "groups",
    key,
    carried: [],
    inputs: together(inputs),
    accumulators: accumulators.list,
    merges: false,
  };
  const groups = counted ? groupedTwice(input, sink, counted, execution) : grouped(input, sink, execution);
  const keys = plan.keys.map(({ name }): [string, Expr] => [name, field(field(ROW, "key"), name)]);
  return andThen(groups, project({ value: object([...keys, ...results]), type: rowType(plan) }));
}

export async function distinct(plan: Distinct, { execution, open }: Context): Promise<Pipeline> {
  const type = rowType(plan);
  const carried = plan.key.value.kind === "row" ? [] : [{ name: "row", value: ROW, type }];
  const sink: GroupsSink = {
    kind: "groups",
    key: plan.key,
    carried,
    inputs: together([]),
    accumulators: [],
    merges: false,
  };
  const groups = grouped(await open(plan.input), sink, execution);
  return andThen(groups, project({ value: field(ROW, carried.length > 0 ? "row" : "key"), type }));
}
