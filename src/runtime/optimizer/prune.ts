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
import { type Aggregate, dispatchPlan, type Join, type Plan, type PlanTable, type Project } from "../plan/nodes.ts";
import { rowType } from "../plan/row-type.ts";
import { expressionsOf, mapInputs } from "../plan/traverse.ts";
import type { DataType } from "../schema/types.ts";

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

function pruneProject(plan: Project, need: Need): Plan {
  const type = narrowType(plan.type, need);
  const value = hasClosure(plan.value) ? undefined : narrowResult(plan.value, plan.type, type);
  const narrowed = value ? { ...plan, value, type } : plan;
  return { ...narrowed, input: prune(plan.input, needOf(narrowed.value)) };
}

function pruneAggregate(plan: Aggregate, need: Need): Plan {
  const isWanted = (column: Aggregate["aggregates"][number]): boolean =>
    !canNarrow(rowType(plan), need) ||
    partOf(need, column.name) !== undefined ||
    expressionsOf({ ...plan, keys: [], aggregates: [column] }).some(hasClosure);
  return readingOwn({ ...plan, aggregates: plan.aggregates.filter(isWanted) });
}

/** The need that narrows `wide` to `narrow`, with no field left to chance. */
function needOfType(wide: DataType, narrow: DataType): Need {
  if (wide === narrow || wide.kind !== "struct" || narrow.kind !== "struct") return "all";
  return new Map(narrow.fields.map(({ name, type }) => [name, needOfType(propertyType(wide, name) ?? type, type)]));
}

/** For a node that keeps or combines rows: `plan` with just what is needed, and no column that only a filter read. */
function pruneExactly(plan: Plan, need: Need): Plan {
  const exact = needOfType(rowType(plan), narrowType(rowType(plan), need));
  const pruned = prune(plan, exact);
  const from = rowType(pruned);
  const type = narrowType(from, exact);
  return type === from ? pruned : { kind: "project", input: pruned, value: narrowValue(ROW, from, type), type };
}

function pruneJoin(plan: Join, need: Need): Plan {
  const givesLeft = plan.joinType === "semi" || plan.joinType === "anti";
  const pair = mergeNeeds([givesLeft ? new Map([["0", need]]) : need, needOf(plan.condition)]);
  const isWhole = pair === "all" || [...pair.keys()].some((name) => name !== "0" && name !== "1");
  const side = (name: "left" | "right", position: string): Plan => {
    const passed = isWhole ? "all" : (partOf(pair, position) ?? PRESENCE);
    return pruneExactly(plan[name], mergeNeeds([passed, needOfAll(plan.keys.map((key) => key[name]))]));
  };
  return { ...plan, left: side("left", "0"), right: side("right", "1") };
}

const passing = (plan: Plan, need: Need): Plan =>
  mapInputs(plan, (input) => prune(input, mergeNeeds([need, readBy(plan)])));
const holding = (plan: Plan, need: Need): Plan =>
  mapInputs(plan, (input) => pruneExactly(input, mergeNeeds([need, readBy(plan)])));
const readingOwn = (plan: Plan): Plan => passing(plan, PRESENCE);

const PRUNERS: PlanTable<[Need], Plan> = {
  // A stream's rows arrive already decoded.
  scan: (plan, need) =>
    plan.source.kind === "stream" ? plan : { ...plan, type: narrowType(plan.type, mergeNeeds([need, readBy(plan)])) },
  filter: passing,
  project: pruneProject,
  flatMap: readingOwn,
  mapPartitions: (plan) => passing(plan, "all"),
  aggregate: pruneAggregate,
  mapGroups: (plan) => ({
    ...plan,
    sides: plan.sides.map((side) => ({
      ...side,
      input: prune(side.input, needOfAll([side.key.value, side.value.value])),
    })),
  }),
  join: pruneJoin,
  distinct: holding,
  sort: holding,
  limit: passing,
  sample: passing,
  repartition: holding,
  union: holding,
};

function prune(plan: Plan, need: Need): Plan {
  return dispatchPlan(PRUNERS, plan, need);
}

/** Drops the fields, at any depth, that nothing reads. A closure keeps its calls, and all that it is not proved to leave alone. */
export function pruneColumns(plan: Plan): Plan {
  return prune(plan, "all");
}
