import { ROW } from "../expression/build.ts";
import { mergeNeeds, narrowType, needOf } from "../expression/needs.ts";
import type { Expr } from "../expression/nodes.ts";
import { hasClosure } from "../expression/traverse.ts";
import { INT, structType } from "../schema/build.ts";
import type { DataType } from "../schema/types.ts";
import type { Accumulator, SinkSpec, Step } from "./fragment.ts";

/** A join without keys does this many times the work of a scan, or more, so it runs in slices that can be aborted. */
const LONG_PROBE_ROWS = 256;

interface Traits<S extends Step> {
  readonly expressions: (step: S) => readonly Expr[];
  /** The type of the rows that it gives, unless it passes on those that it gets. */
  readonly gives?: (step: S, input: DataType) => DataType | undefined;
  /** Whether it must see all rows in order, whatever its expressions. */
  readonly isSerial?: (step: S) => boolean;
}

const declared = (step: { type: DataType }): DataType => step.type;
const valuesOf = (step: { keys: readonly { value: Expr }[] }): Expr[] => step.keys.map((key) => key.value);

const TRAITS: { readonly [Kind in Step["kind"]]: Traits<Extract<Step, { kind: Kind }>> } = {
  filter: { expressions: (step) => [step.condition] },
  project: { expressions: (step) => [step.value], gives: declared },
  flatMap: { expressions: (step) => [step.values], gives: declared },
  probe: {
    expressions: (step) => [ROW, step.condition, ...valuesOf(step)],
    gives: declared,
    isSerial: ({ table, keys }) => !!table.matched || (keys.length === 0 && table.rows.length > LONG_PROBE_ROWS),
  },
  identify: {
    expressions: (step) => [ROW, ...valuesOf(step)],
    gives: (_, input) => structType(Object.entries({ row: input, id: INT }).map(([name, type]) => ({ name, type }))),
    isSerial: () => true,
  },
  hash: { expressions: (step) => [step.key.value], gives: () => INT },
  limit: { expressions: () => [], isSerial: (step) => !step.perTask },
  sample: { expressions: () => [], isSerial: () => true },
  contend: { expressions: (step) => [step.key.value] },
  sortKeys: {
    expressions: (step) => [ROW, ...valuesOf(step)],
    gives: ({ keys }, input) =>
      structType([{ name: "row", type: input }, ...keys.map(({ name, type }) => ({ name, type }))]),
  },
};

const traitsOf = (step: Step): Traits<Step> => TRAITS[step.kind] as Traits<Step>;

function foldingExpressions(accumulator: Accumulator): Expr[] {
  if (accumulator.kind === "reduce") return [accumulator.combine];
  return accumulator.kind === "aggregator" ? [accumulator.zero, accumulator.reduce] : [];
}

function sinkExpressions(sink: SinkSpec): Expr[] {
  if (sink.kind !== "groups") return [ROW];
  return [...(sink.key ? [sink.key] : []), ...sink.carried, sink.inputs].map(({ value }) => value);
}

/** Whether it must run on the calling thread, on each row once and in order. */
export function isSerialStep(step: Step): boolean {
  const traits = traitsOf(step);
  return traits.isSerial?.(step) || traits.expressions(step).some(hasClosure);
}

export const isSerialSink = (sink: SinkSpec): boolean => {
  if (sink.kind !== "groups") return sink.kind === "rows";
  return [...sinkExpressions(sink), ...sink.accumulators.flatMap(foldingExpressions)].some(hasClosure);
};

export function typeAfter(steps: readonly Step[], type: DataType): DataType {
  return steps.reduce((input, step) => traitsOf(step).gives?.(step, input) ?? input, type);
}

/** The expressions that see the rows as they come in. */
export function expressionsOnRow(steps: readonly Step[], sink: SinkSpec): Expr[] {
  const last = steps.findIndex((step) => traitsOf(step).gives);
  const own = (last < 0 ? steps : steps.slice(0, last + 1)).flatMap((step) => traitsOf(step).expressions(step));
  return last < 0 ? [...own, ...sinkExpressions(sink)] : own;
}

/** `type` with only the fields that `steps` and `sink` read. */
export function typeRead(type: DataType, steps: readonly Step[], sink: SinkSpec): DataType {
  return narrowType(type, mergeNeeds(expressionsOnRow(steps, sink).map((expr) => needOf(expr))));
}
