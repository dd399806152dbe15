import { ROW } from "../expression/build.ts";
import { mergeNeeds, narrowType, needOf } from "../expression/needs.ts";
import type { Expr } from "../expression/nodes.ts";
import { DOUBLE, INT, structType } from "../schema/build.ts";
import type { DataType, StructType } from "../schema/types.ts";
import type { Accumulator, SinkSpec, Step } from "./fragment.ts";

export type AnyStep = Step<unknown, unknown>;

interface Traits<S extends AnyStep> {
  readonly expressions: (step: S) => readonly Expr[];
  /** The type of the rows that it gives, unless it passes on those that it gets. */
  readonly gives?: (step: S, input: DataType) => DataType;
}

const declared = (step: { type: DataType }): DataType => step.type;
const valuesOf = (step: { keys: readonly { value: Expr }[] }): Expr[] => step.keys.map((key) => key.value);
const NONE = { expressions: () => [] };

export const numbered = (row: DataType): StructType =>
  structType([
    { name: "row", type: row },
    { name: "ordinal", type: DOUBLE },
  ]);

const TRAITS: { readonly [Kind in AnyStep["kind"]]: Traits<Extract<AnyStep, { kind: Kind }>> } = {
  filter: { expressions: (step) => [step.condition] },
  project: { expressions: (step) => [step.value], gives: declared },
  flatMap: { expressions: (step) => [step.values], gives: declared },
  probe: { expressions: (step) => [ROW, step.condition, ...valuesOf(step)], gives: declared },
  keyFilter: { expressions: (step) => [step.key.value] },
  unmatched: NONE,
  number: { expressions: () => [ROW], gives: (_, input) => numbered(input) },
  digest: { expressions: valuesOf, gives: () => INT },
  limit: NONE,
  sample: NONE,
  topK: { expressions: (step) => [step.key.value] },
  sortKeys: {
    expressions: (step) => [ROW, ...valuesOf(step)],
    gives: ({ keys }, input) =>
      structType([{ name: "row", type: input }, ...keys.map(({ name, type }) => ({ name, type }))]),
  },
  count: NONE,
};

const traitsOf = (step: AnyStep): Traits<AnyStep> => TRAITS[step.kind] as Traits<AnyStep>;

export const stepExpressions = (step: AnyStep): readonly Expr[] => traitsOf(step).expressions(step);

export function foldingExpressions(accumulator: Accumulator, merges: boolean): Expr[] {
  if (accumulator.kind === "reduce") return [accumulator.combine];
  if (accumulator.kind !== "aggregator") return [];
  return merges ? [accumulator.merge] : [accumulator.zero, accumulator.reduce];
}

function rowExpressions(sink: SinkSpec): Expr[] {
  if (sink.kind !== "groups" || sink.merges) return [ROW];
  return [...(sink.key ? [sink.key] : []), ...sink.carried, sink.inputs].map(({ value }) => value);
}

export function sinkExpressions(sink: SinkSpec): Expr[] {
  const folds = sink.kind === "groups" ? sink.accumulators.flatMap((of) => foldingExpressions(of, sink.merges)) : [];
  return [...rowExpressions(sink), ...folds];
}

export function typeAfter(steps: readonly AnyStep[], type: DataType): DataType {
  return steps.reduce((input, step) => traitsOf(step).gives?.(step, input) ?? input, type);
}

/** The expressions that see the rows as they come in. */
export function expressionsOnRow(steps: readonly AnyStep[], sink: SinkSpec): Expr[] {
  const last = steps.findIndex((step) => traitsOf(step).gives);
  const own = (last < 0 ? steps : steps.slice(0, last + 1)).flatMap(stepExpressions);
  return last < 0 ? [...own, ...rowExpressions(sink)] : own;
}

/** `type` with only the fields that `steps` and `sink` read. */
export function typeRead(type: DataType, steps: readonly AnyStep[], sink: SinkSpec): DataType {
  return narrowType(type, mergeNeeds(expressionsOnRow(steps, sink).map((expr) => needOf(expr))));
}
