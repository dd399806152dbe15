import { mapItems, updated } from "../expression/traverse.ts";
import type { AggregateFunction, Plan, WindowColumn } from "./nodes.ts";

/** Whether a column reads the sort keys themselves, and not just rows that are in order. */
export function readsSortKeys({ function: of }: Pick<WindowColumn, "function">): boolean {
  return of.kind === "rank" || of.kind === "denseRank" || (of.kind === "aggregate" && of.frame.kind === "time");
}

/** Rewrites the aggregate functions of this one node. Gives `plan` itself if none changes. */
export function mapAggregateFunctions(plan: Plan, rewrite: (of: AggregateFunction) => AggregateFunction): Plan {
  if (plan.kind === "aggregate") {
    const aggregates = mapItems(plan.aggregates, (column) => updated(column, { function: rewrite(column.function) }));
    return updated(plan, { aggregates });
  }
  if (plan.kind !== "window") return plan;
  const columns = mapItems(plan.columns, (column) => {
    const of = column.function;
    return of.kind === "aggregate" ? updated(column, { function: updated(of, { of: rewrite(of.of) }) }) : column;
  });
  return updated(plan, { columns });
}
