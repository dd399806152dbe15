import type { Expr } from "../expression/nodes.ts";
import { printExpr, printName } from "../expression/print.ts";
import { nameOf } from "../plan/location.ts";
import {
  type AggregateFunction,
  dispatchPlan,
  type Join,
  type Plan,
  type PlanTable,
  type Scan,
  type SortKey,
  type Source,
  type Window,
  type WindowFunction,
} from "../plan/nodes.ts";
import { columnsOf } from "../schema/columns.ts";
import { typeName } from "../schema/describe.ts";

const list = (texts: readonly string[]): string => `[${texts.join(", ")}]`;

function aliased(text: string, name: string): string {
  return text === printName(name) ? text : `${text} AS ${printName(name)}`;
}

export function describeSource(source: Source): string {
  if (source.kind === "files") return `FileScan ${source.format} ${list(source.paths.map(nameOf))}`;
  if (source.kind === "range") return `Range (${source.start}, ${source.end})`;
  return source.kind === "table" ? "InMemoryScan" : `Scan ${source.name}`;
}

function describeScan({ source, filters, limit, type }: Scan): string {
  const pushedLimit = limit === undefined ? "" : `, PushedLimit: ${limit}`;
  const pushedFilters = list(filters.map(printExpr));
  return `${describeSource(source)} PushedFilters: ${pushedFilters}${pushedLimit}, ReadSchema: ${typeName(columnsOf(type))}`;
}

function describeColumns(value: Expr): string {
  if (value.kind === "array") return list(value.items.map(printExpr));
  if (value.kind !== "object") return list([printExpr(value)]);
  return list(
    value.entries.map(({ name, value }) =>
      name === undefined ? `...${printExpr(value)}` : aliased(printExpr(value), name),
    ),
  );
}

function describeFunction(aggregate: AggregateFunction): string {
  if (aggregate.kind === "count") return "count()";
  if (aggregate.kind === "quantile") return `quantile(${printExpr(aggregate.input.value)}, ${aggregate.fraction})`;
  const steps =
    aggregate.kind === "reduce" ? [aggregate.combine] : aggregate.kind === "aggregator" ? [aggregate.reduce] : [];
  return `${aggregate.kind}(${[aggregate.input.value, ...steps].map(printExpr).join(", ")})`;
}

const describeOrder = (keys: readonly SortKey[]): string =>
  list(keys.map((key) => `${printExpr(key.value)} ${key.descending ? "DESC" : "ASC"}`));

function describeWindowFunction(of: WindowFunction): string {
  if (of.kind === "shift")
    return `${of.offset < 0 ? "lag" : "lead"}(${printExpr(of.input.value)}, ${Math.abs(of.offset)})`;
  if (of.kind !== "aggregate") return `${of.kind}(${of.kind === "session" ? printExpr(of.test) : ""})`;
  const [{ frame }, aggregate] = [of, describeFunction(of.of)];
  if (frame.kind === "rows") return `rolling(${frame.count} rows, ${aggregate})`;
  if (frame.kind === "time") return `rolling(${frame.milliseconds} ms, ${aggregate})`;
  return frame.kind === "running" ? `running(${aggregate})` : aggregate;
}

function describeWindow({ key, order, limit, columns }: Window): string {
  const groups = `keys=${key ? describeColumns(key.value) : "[]"}, orderBy=${describeOrder(order)}`;
  if (limit !== undefined) return `WindowGroupLimit(limit=${limit}, ${groups})`;
  return `Window(${groups}, functions=${list(columns.map((column) => aliased(describeWindowFunction(column.function), column.name)))})`;
}

function describeJoin({ joinType: type, takesFirst, keys, condition }: Join): string {
  const joinType = takesFirst ? "first match" : type;
  const test = condition.kind === "literal" && condition.value ? "" : `, ${printExpr(condition)}`;
  if (keys.length === 0) return `NestedLoopJoin ${joinType}${test}`;
  const [left, right] = (["left", "right"] as const).map((side) => list(keys.map((key) => printExpr(key[side]))));
  return `HashJoin ${left}, ${right}, ${joinType}${test}`;
}

const DESCRIPTIONS: PlanTable<[], string> = {
  scan: describeScan,
  filter: (plan) => `Filter ${printExpr(plan.condition)}`,
  project: (plan) => `Project ${describeColumns(plan.value)}`,
  flatMap: (plan) => `Generate ${printExpr(plan.values)}`,
  mapPartitions: () => "MapPartitions",
  aggregate: (plan) => {
    const keys = plan.keys.map(({ name, value }) => aliased(printExpr(value), name));
    const functions = plan.aggregates.map((column) => aliased(describeFunction(column.function), column.name));
    return `HashAggregate(keys=${list(keys)}, functions=${list(functions)})`;
  },
  mapGroups: ({ sides }) =>
    `${sides.length > 1 ? "CoGroup" : "MapGroups"} ${list(sides.map(({ key }) => printExpr(key.value)))}`,
  join: describeJoin,
  distinct: (plan) => `Deduplicate ${describeColumns(plan.key.value)}`,
  sort: ({ keys, limit }) => {
    const order = describeOrder(keys);
    return limit === undefined ? `Sort ${order}` : `TakeOrdered(limit=${limit}, orderBy=${order})`;
  },
  window: describeWindow,
  limit: (plan) => `Limit ${plan.count}`,
  sample: (plan) => `Sample ${plan.fraction}, seed ${plan.seed}`,
  repartition: (plan) => `${plan.shuffle ? "Repartition" : "Coalesce"} ${plan.count}`,
  union: () => "Union",
};

/** One node as one line, in Spark's words where they fit. */
export function describeNode(plan: Plan): string {
  return dispatchPlan(DESCRIPTIONS, plan);
}
