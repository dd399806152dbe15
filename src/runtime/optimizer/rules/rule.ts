import { allOf } from "../../expression/build.ts";
import type { Expr } from "../../expression/nodes.ts";
import { replaceRow } from "../../expression/substitute.ts";
import { hasClosure, sizeOf } from "../../expression/traverse.ts";
import type { Plan, Project } from "../../plan/nodes.ts";
import { scopeOver } from "../../plan/traverse.ts";
import { simplify } from "../expression/simplify.ts";

/** Gives a better plan with the same rows, or undefined. The inputs of `plan` are already optimized. */
export type Rule = (plan: Plan) => Plan | undefined;

export function filtered(input: Plan, tests: readonly Expr[]): Plan {
  return tests.length === 0 ? input : { kind: "filter", input, condition: allOf(tests) };
}

/** The items before the first that fails `test`, and the rest. */
export function splitWhile<Item>(items: readonly Item[], test: (item: Item) => boolean): [Item[], Item[]] {
  const end = items.findIndex((item) => !test(item));
  return end < 0 ? [[...items], []] : [items.slice(0, end), items.slice(end)];
}

/** The tests before the first closure, which are the only ones that may move, and the rest. */
export function splitAtClosure(tests: readonly Expr[]): [Expr[], Expr[]] {
  return splitWhile(tests, (test) => !hasClosure(test));
}

/** A chain of maps that each use their input twice would otherwise double at each step. */
const MAX_ADDED_NODES = 200;

/** `expr`, which reads the output of `project`, as an expression over its input; undefined if that is far larger. */
export function beneath(project: Project, expr: Expr): Expr | undefined {
  const moved = simplify(replaceRow(expr, project.value), scopeOver(project.input));
  const growth = sizeOf(moved) - sizeOf(expr) - sizeOf(project.value);
  return growth > MAX_ADDED_NODES ? undefined : moved;
}
