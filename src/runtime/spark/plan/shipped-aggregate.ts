import { array, call, field, literal, ROW, variable } from "../../expression/build.ts";
import type { Aggregate, AggregateColumn, AggregateFunction, GroupKey, Typed } from "../../plan/nodes.ts";
import { rowType } from "../../plan/row-type.ts";
import { arrayType, BIGINT, tupleType } from "../../schema/build.ts";
import type { DataType } from "../../schema/types.ts";
import type { Fold } from "../executor/task.ts";
import { property } from "../expression/access.ts";
import { siteOf } from "../values/failure.ts";
import { object, partsOf, tuple, type Value } from "../values/value.ts";
import { aggregate, CHUNK } from "./aggregate.ts";
import { type Frame, project } from "./frame.ts";
import { compute, projectTyped, unlessRefused } from "./ship.ts";

const isTyped = (part: unknown): part is Typed =>
  typeof part === "object" && part !== null && "value" in part && !("kind" in part);

/** The same aggregate over rows that hold its keys and inputs, which may then come from Node. */
function withInputsComputed(plan: Aggregate, input: Frame): [Aggregate, Frame] {
  const all: Typed[] = [];
  const column = <Part extends Typed>(part: Part): Part => ({ ...part, value: field(ROW, `${all.push(part) - 1}`) });
  const keys = plan.keys.map(column);
  const aggregates = plan.aggregates.map((each) => {
    const parts = Object.entries(each.function).map(([name, part]) => [name, isTyped(part) ? column(part) : part]);
    return { ...each, function: Object.fromEntries(parts) as AggregateFunction };
  });
  const row = { value: array(all.map(({ value }) => value)), type: tupleType(all.map(({ type }) => type)) };
  return [{ ...plan, keys, aggregates }, projectTyped(input, rowType(plan.input), row)];
}

/** A column that Spark gathers for each group, and that Node may then fold into a `type`. */
interface Step {
  readonly column: AggregateColumn;
  readonly fold?: Fold;
  readonly type: DataType;
}

/** Each value is wrapped, since `collectList` skips nulls. */
function folding(name: string, { value, type }: Typed, fold: Fold, result: DataType): Step {
  const input = { value: array([value]), type: tupleType([type]) };
  return {
    column: { name, function: { kind: "collectList", input }, type: arrayType(input.type) },
    fold,
    type: result,
  };
}

/** From rows to the result, or if `isPartial` to what `merging` takes. */
function reducing(column: AggregateColumn, isPartial: boolean): Step {
  const { name, function: how, type } = column;
  if (how.kind === "reduce")
    return folding(name, how.input, { zero: literal(null), isSeeded: false, step: how.combine }, type);
  if (how.kind !== "aggregator") return { column, type };
  const fold = { zero: how.zero, isSeeded: true, step: how.reduce };
  return isPartial
    ? folding(name, how.input, fold, how.buffer)
    : folding(name, how.input, { ...fold, finish: how.finish }, type);
}

function merging({ name, function: how, type }: AggregateColumn, partial: DataType): Step {
  const input = { value: field(ROW, name), type: partial };
  if (how.kind === "aggregator") {
    return folding(name, input, { zero: how.zero, isSeeded: false, step: how.merge, finish: how.finish }, type);
  }
  const [zero, step] =
    how.kind === "reduce" ? [null, how.combine] : [0, call("+", variable("left"), variable("right"))];
  return folding(name, input, { zero: literal(zero), isSeeded: false, step }, type);
}

function runSteps(plan: Aggregate, keys: readonly GroupKey[], steps: readonly Step[], input: Frame): Frame {
  const gathering = { ...plan, keys, aggregates: steps.map(({ column }) => column) };
  const named = [
    ...keys.map(({ name, type }) => ({ name, type, fold: undefined })),
    ...steps.map((step) => ({ ...step, name: step.column.name })),
  ];
  const wanted = named.map(({ name, type, fold }) => ({
    value: field(ROW, name),
    type,
    ...(fold ? { as: fold, at: siteOf(fold.step) } : { native: (row: Value) => property(row, name) }),
  }));
  const [frame, values] = compute(aggregate(gathering, input), rowType(gathering), wanted, false);
  return project(frame, object(named.map(({ name }, index) => ({ name, value: values[index] }))));
}

/** An aggregate of which some part is not SQL. As a native one does, it folds a chunk at a time if it has only folds. */
export function shippedAggregate(original: Aggregate, input: Frame): Frame {
  const [plan, frame] = withInputsComputed(original, input);
  const native = unlessRefused(() => aggregate(plan, frame));
  if (native) return native;
  const isInChunks = plan.aggregates.every(({ function: { kind } }) =>
    ["count", "reduce", "aggregator"].includes(kind),
  );
  const steps = plan.aggregates.map((column) => reducing(column, isInChunks));
  if (!isInChunks) return runSteps(plan, plan.keys, steps, frame);

  const parts = partsOf(frame.row);
  // Longer than any other name, and so unlike them all.
  const name = `${[...plan.keys, ...plan.aggregates].map((column) => column.name)} chunk`;
  const chunk = { name, value: field(ROW, `${parts.length}`), type: BIGINT };
  const numbered = project({ ...frame, ordered: true }, tuple([...parts, CHUNK]));
  const partials = runSteps(plan, [...plan.keys, chunk], steps, numbered);
  const keys = plan.keys.map((key) => ({ ...key, value: field(ROW, key.name) }));
  const merges = plan.aggregates.map((column, index) => merging(column, steps[index].type));
  return runSteps(plan, keys, merges, { ...partials, ordered: frame.ordered });
}
