import { ROW } from "../expression/build.ts";
import {
  canNarrow,
  mergeNeeds,
  type Need,
  narrowType,
  narrowValue,
  needOf,
  PRESENCE,
  partOf,
} from "../expression/needs.ts";
import type { Expr } from "../expression/nodes.ts";
import { isPlace } from "../expression/paths.ts";
import { hasClosure } from "../expression/traverse.ts";
import { propertyType } from "../expression/value-types.ts";
import { inputsOf, mapInputs } from "../plan/inputs.ts";
import {
  type Aggregate,
  type AggregateColumn,
  dispatchPlan,
  type Join,
  type Plan,
  type PlanTable,
  type Project,
  type Window,
  type WindowColumn,
} from "../plan/nodes.ts";
import { rowType } from "../plan/row-type.ts";
import { expressionsOf } from "../plan/traverse.ts";
import type { DataType } from "../schema/types.ts";
import { sharedNodes } from "./sharing.ts";

/** Asks for its inputs, each pruned to a need, one by one. A plan can be too deep for one pruner to call the next. */
type Pruning = Generator<readonly [Plan, Need], Plan, Plan>;

const needOfAll = (exprs: readonly Expr[]): Need => mergeNeeds(exprs.map((expr) => needOf(expr)));
const readBy = (plan: Plan): Need => needOfAll(expressionsOf(plan));

/** `value`, a `from`, computing only the fields of the narrower `to`; undefined if its fields cannot be told apart. */
function narrowResult(value: Expr, from: DataType, to: DataType): Expr | undefined {
  if (from === to || from.kind !== "struct" || to.kind !== "struct" || value.kind === "literal") return value;
  if (isPlace(value)) return narrowValue(value, from, to);
  if (value.kind === "let") {
    const body = narrowResult(value.body, from, to);
    return body && { ...value, body };
  }
  if (value.kind === "conditional") {
    const [yes, no] = [narrowResult(value.yes, from, to), narrowResult(value.no, from, to)];
    return yes && no && { ...value, yes, no };
  }
  if (value.kind !== "object" && value.kind !== "array") return undefined;
  const entries = [];
  for (const { name, type, optional } of to.fields) {
    const wide =
      value.kind === "array" ? value.items[Number(name)] : value.entries.find((entry) => entry.name === name)?.value;
    const narrow = wide && narrowResult(wide, propertyType(from, name) ?? type, type);
    if (narrow === undefined) return undefined;
    entries.push({ name, value: narrow, ...(optional && { optional }) });
  }
  return to.tuple ? { kind: "array", items: entries.map((entry) => entry.value) } : { kind: "object", entries };
}

function* pruneProject(plan: Project, need: Need): Pruning {
  const type = narrowType(plan.type, need);
  const value = hasClosure(plan.value) ? undefined : narrowResult(plan.value, plan.type, type);
  const narrowed = value ? { ...plan, value, type } : plan;
  return { ...narrowed, input: yield [plan.input, needOf(narrowed.value)] };
}

/** `minBy` and `maxBy` keep only what is read of the row that they choose. */
function narrowChoice(column: AggregateColumn, need: Need): AggregateColumn {
  const { function: of } = column;
  if (of.kind !== "minBy" && of.kind !== "maxBy") return column;
  const type = narrowType(
    of.input.type,
    new Map([
      ["key", "all"],
      ["row", need],
    ]),
  );
  const value = narrowResult(of.input.value, of.input.type, type);
  if (value === undefined) return column;
  return { ...column, function: { ...of, input: { value, type } }, type: narrowType(column.type, need, true) };
}

function pruneAggregate(plan: Aggregate, need: Need): Pruning {
  const isWanted = (column: AggregateColumn): boolean =>
    !canNarrow(rowType(plan), need) ||
    partOf(need, column.name) !== undefined ||
    expressionsOf({ ...plan, keys: [], aggregates: [column] }).some(hasClosure);
  const narrowed = (column: AggregateColumn): AggregateColumn =>
    canNarrow(rowType(plan), need) ? narrowChoice(column, partOf(need, column.name) ?? PRESENCE) : column;
  return readingOwn({ ...plan, aggregates: plan.aggregates.filter(isWanted).map(narrowed) });
}

/** The need that narrows `wide` to `narrow`, with no field left to chance. */
function needOfType(wide: DataType, narrow: DataType): Need {
  if (wide === narrow || wide.kind !== "struct" || narrow.kind !== "struct") return "all";
  return new Map(narrow.fields.map(({ name, type }) => [name, needOfType(propertyType(wide, name) ?? type, type)]));
}

/** For a node that keeps or combines rows: `plan` with just what is needed, and no column that only a filter read. */
function* pruneExactly(plan: Plan, need: Need): Pruning {
  const exact = needOfType(rowType(plan), narrowType(rowType(plan), need));
  const pruned = yield [plan, exact];
  const from = rowType(pruned);
  const type = narrowType(from, exact);
  return type === from ? pruned : { kind: "project", input: pruned, value: narrowValue(ROW, from, type), type };
}

function* pruneJoin(plan: Join, need: Need): Pruning {
  const givesLeft = plan.joinType === "semi" || plan.joinType === "anti";
  const pair = mergeNeeds([givesLeft ? new Map([["0", need]]) : need, needOf(plan.condition)]);
  const isWhole = pair === "all" || [...pair.keys()].some((name) => name !== "0" && name !== "1");
  const side = (name: "left" | "right", position: string): Pruning => {
    const passed = isWhole ? "all" : (partOf(pair, position) ?? PRESENCE);
    return pruneExactly(plan[name], mergeNeeds([passed, needOfAll(plan.keys.map((key) => key[name]))]));
  };
  return { ...plan, left: yield* side("left", "0"), right: yield* side("right", "1") };
}

function* pruneWindow(plan: Window, need: Need): Pruning {
  const own = (column: WindowColumn): Plan => ({ ...plan, key: undefined, order: [], columns: [column] });
  const columns = plan.columns.filter(
    (column) => partOf(need, column.name) !== undefined || expressionsOf(own(column)).some(hasClosure),
  );
  const reads = columns.flatMap((column) => {
    const read = readBy(own(column));
    return column.function.kind === "session" ? ["0", "1"].map((side) => partOf(read, side) ?? PRESENCE) : [read];
  });
  const needs = [partOf(need, "row") ?? PRESENCE, readBy({ ...plan, columns: [] }), ...reads];
  return { ...plan, columns, input: yield* pruneExactly(plan.input, mergeNeeds(needs)) };
}

function* pruneTo(plan: Plan, need: Need): Pruning {
  return yield [plan, need];
}

function* pruneInputs(plan: Plan, prune: (input: Plan, index: number) => Pruning): Pruning {
  const inputs: Plan[] = [];
  for (const input of inputsOf(plan)) inputs.push(yield* prune(input, inputs.length));
  inputs.reverse();
  return mapInputs(plan, () => inputs.pop() as Plan);
}

const passing = (plan: Plan, need: Need): Pruning =>
  pruneInputs(plan, (input) => pruneTo(input, mergeNeeds([need, readBy(plan)])));
const holding = (plan: Plan, need: Need): Pruning =>
  pruneInputs(plan, (input) => pruneExactly(input, mergeNeeds([need, readBy(plan)])));
const readingOwn = (plan: Plan): Pruning => passing(plan, PRESENCE);

const PRUNERS: PlanTable<[Need], Pruning> = {
  // A stream's rows arrive already decoded.
  scan: (plan, need) =>
    readingOwn(
      plan.source.kind === "stream" ? plan : { ...plan, type: narrowType(plan.type, mergeNeeds([need, readBy(plan)])) },
    ),
  filter: passing,
  project: pruneProject,
  flatMap: readingOwn,
  mapPartitions: (plan) => passing(plan, "all"),
  aggregate: pruneAggregate,
  mapGroups: (plan) =>
    pruneInputs(plan, (input, side) =>
      pruneTo(input, needOfAll([plan.sides[side].key.value, plan.sides[side].value.value])),
    ),
  join: pruneJoin,
  distinct: holding,
  sort: holding,
  window: pruneWindow,
  limit: passing,
  sample: passing,
  repartition: holding,
  union: holding,
};

/** Prunes `root`, and all beneath it for which `answer` has nothing. */
function prune(root: Plan, need: Need, answer: (plan: Plan, need: Need) => Plan | undefined): Plan {
  const waiting = [dispatchPlan(PRUNERS, root, need)];
  let pruned = root;
  for (let pruning = waiting.at(-1); pruning; pruning = waiting.at(-1)) {
    const next = pruning.next(pruned);
    const result = next.done ? next.value : answer(...next.value);
    if (next.done) waiting.pop();
    else if (result === undefined) waiting.push(dispatchPlan(PRUNERS, ...next.value));
    pruned = result ?? pruned;
  }
  return pruned;
}

/**
 * Drops the fields, at any depth, that nothing reads. A closure keeps its calls, and all that it is not proved to leave
 * alone. A node that runs once for several others keeps what any of them reads.
 */
export function pruneColumns(plan: Plan): Plan {
  const shared = sharedNodes(plan);
  const [needs, results] = [new Map<Plan, Need>([[plan, "all"]]), new Map<Plan, Plan>()];
  const noteNeed = (node: Plan, need: Need): Plan | undefined => {
    if (!shared.has(node)) return undefined;
    needs.set(node, mergeNeeds([needs.get(node) ?? PRESENCE, need]));
    return node;
  };
  // Readers come before what they read.
  const roots = [plan, ...shared];
  if (shared.size > 0) for (const root of roots) prune(root, needs.get(root) as Need, noteNeed);
  for (const root of roots.reverse())
    results.set(
      root,
      prune(root, needs.get(root) as Need, (node) => results.get(node)),
    );
  return results.get(plan) as Plan;
}
