import type { Expr } from "../expression/nodes.ts";
import { rowScope, type Scope, withVariables } from "../expression/scope.ts";
import { hasClosure, mapItems, staysOnCaller, updated } from "../expression/traverse.ts";
import { tupleType } from "../schema/build.ts";
import type { DataType } from "../schema/types.ts";
import { inputsOf, perPlan } from "./inputs.ts";
import {
  type AggregateFunction,
  dispatchPlan,
  type Plan,
  type PlanTable,
  type Typed,
  type WindowFunction,
} from "./nodes.ts";
import { pairType, rowType } from "./row-type.ts";

type Rewrite = (expr: Expr, scope: Scope) => Expr;

export const scopeOver = (input: Plan): Scope => rowScope(rowType(input));

function mapValue<Holder extends Pick<Typed, "value">>(holder: Holder, scope: Scope, f: Rewrite): Holder {
  return updated(holder, { value: f(holder.value, scope) } as Partial<Holder>);
}

function mapAggregate(aggregate: AggregateFunction, scope: Scope, f: Rewrite): AggregateFunction {
  if (aggregate.kind === "count") return aggregate;
  const input = mapValue(aggregate.input, scope, f);
  const folding = (left?: DataType, right?: DataType): Scope => withVariables(scope, ["left", "right"], [left, right]);
  if (aggregate.kind === "reduce") {
    // Each side is an input or an earlier result, and only a closure could change one after its check.
    const checked = hasClosure(aggregate.combine) ? [] : ["left", "right"];
    const combine = f(aggregate.combine, { ...folding(input.type, input.type), checked });
    return updated(aggregate, { input, combine });
  }
  if (aggregate.kind !== "aggregator") return updated(aggregate, { input });
  const { buffer } = aggregate;
  return updated(aggregate, {
    input,
    zero: f(aggregate.zero, scope),
    reduce: f(aggregate.reduce, folding(buffer, input.type)),
    merge: f(aggregate.merge, folding(buffer, buffer)),
    // Nothing has checked the buffer, so its type must not excuse the check of the result.
    finish: f(aggregate.finish, folding()),
  });
}

function mapWindow(of: WindowFunction, input: Plan, f: Rewrite): WindowFunction {
  if (of.kind === "shift") return updated(of, { input: mapValue(of.input, scopeOver(input), f) });
  if (of.kind === "aggregate") return updated(of, { of: mapAggregate(of.of, scopeOver(input), f) });
  if (of.kind !== "session") return of;
  return updated(of, { test: f(of.test, { row: tupleType([rowType(input), rowType(input)]) }) });
}

const none = (plan: Plan): Plan => plan;

const EXPRESSIONS: PlanTable<[Rewrite], Plan> = {
  scan: (plan, f) => updated(plan, { filters: mapItems(plan.filters, (filter) => f(filter, scopeOver(plan))) }),
  filter: (plan, f) => updated(plan, { condition: f(plan.condition, scopeOver(plan.input)) }),
  project: (plan, f) => mapValue(plan, scopeOver(plan.input), f),
  flatMap: (plan, f) => updated(plan, { values: f(plan.values, scopeOver(plan.input)) }),
  aggregate: (plan, f) => {
    const scope = scopeOver(plan.input);
    return updated(plan, {
      keys: mapItems(plan.keys, (key) => mapValue(key, scope, f)),
      aggregates: mapItems(plan.aggregates, (column) =>
        updated(column, { function: mapAggregate(column.function, scope, f) }),
      ),
    });
  },
  mapGroups: (plan, f) =>
    updated(plan, {
      sides: mapItems(plan.sides, (side) => {
        const scope = scopeOver(side.input);
        return updated(side, { key: mapValue(side.key, scope, f), value: mapValue(side.value, scope, f) });
      }),
    }),
  join: (plan, f) =>
    updated(plan, {
      keys: mapItems(plan.keys, (key) =>
        updated(key, { left: f(key.left, scopeOver(plan.left)), right: f(key.right, scopeOver(plan.right)) }),
      ),
      condition: f(plan.condition, { row: pairType(plan) }),
    }),
  distinct: (plan, f) => updated(plan, { key: mapValue(plan.key, scopeOver(plan.input), f) }),
  sort: (plan, f) => updated(plan, { keys: mapItems(plan.keys, (key) => mapValue(key, scopeOver(plan.input), f)) }),
  window: (plan, f) =>
    updated(plan, {
      key: plan.key && mapValue(plan.key, scopeOver(plan.input), f),
      order: mapItems(plan.order, (key) => mapValue(key, scopeOver(plan.input), f)),
      columns: mapItems(plan.columns, (column) =>
        updated(column, { function: mapWindow(column.function, plan.input, f) }),
      ),
    }),
  mapPartitions: none,
  limit: none,
  sample: none,
  repartition: none,
  union: none,
};

/** Rewrites the expressions of this one node, each in its own scope. Gives `plan` itself if none changes. */
export function mapExpressions(plan: Plan, rewrite: Rewrite): Plan {
  return dispatchPlan(EXPRESSIONS, plan, rewrite);
}

export function expressionsOf(plan: Plan): Expr[] {
  const exprs: Expr[] = [];
  mapExpressions(plan, (expr) => {
    exprs.push(expr);
    return expr;
  });
  return exprs;
}

/** Whether this one node runs a function of the user's, which may have side effects. */
export function callsClosure(plan: Plan): boolean {
  return plan.kind === "mapPartitions" || plan.kind === "mapGroups" || expressionsOf(plan).some(hasClosure);
}

/** Whether running `plan` more often, less often or at another time could be noticed. */
export const hasAnyEffects: (plan: Plan) => boolean = /* @__PURE__ */ perPlan((plan) => {
  const isPinned = "fn" in plan && plan.portable === undefined;
  return isPinned || expressionsOf(plan).some(staysOnCaller) || inputsOf(plan).some(hasAnyEffects);
});
