import { conjuncts } from "../../expression/build.ts";
import { exprKey } from "../../expression/equal.ts";
import type { Call, Expr } from "../../expression/nodes.ts";
import { absenceTest } from "../../expression/scope.ts";
import { type BaseColumn, knownDistinct } from "./estimates.ts";

type ColumnOf = (expr: Expr) => BaseColumn | undefined;

/** The shares that pass where statistics say nothing. */
const EQUAL = 0.05;
const ORDERED = 0.3;
const OTHER = 0.15;

const equalShare = (column: BaseColumn | undefined): number =>
  1 / Math.max(1, knownDistinct(column) ?? Math.min(1 / EQUAL, column?.rows ?? 1 / EQUAL));

/** Where a comparison with a number cuts its column's range, from 0 to 1. */
function cutOf({ args: [value, bound] }: Call, columnOf: ColumnOf): number | undefined {
  const { least = Number.NaN, greatest = Number.NaN } = columnOf(value)?.statistics ?? {};
  const cut =
    bound.kind === "literal" && bound.value != null ? (Number(bound.value) - least) / (greatest - least) : Number.NaN;
  return Number.isNaN(cut) ? undefined : Math.min(1, Math.max(0, cut));
}

const isOrdering = (test: Expr): test is Call => test.kind === "call" && /^[<>]=?$/.test(test.name);

function shareOf(test: Expr, columnOf: ColumnOf): number {
  if (test.kind === "literal") return test.value ? 1 : 0;
  if (test.kind === "logical" && test.operator === "||") {
    return 1 - (1 - selectivity(conjuncts(test.left), columnOf)) * (1 - selectivity(conjuncts(test.right), columnOf));
  }
  if (test.kind !== "call") return 0.5;
  const [first, second] = test.args;
  const absence = absenceTest(test);
  if (absence) return absence.whenAbsent ? EQUAL : 1 - EQUAL;
  if (test.name === "!") return 1 - selectivity(conjuncts(first), columnOf);
  if (test.name === "===" || test.name === "==") return equalShare(columnOf(first));
  if (test.name === "!==" || test.name === "!=") return 1 - equalShare(columnOf(first));
  if (first?.kind === "constant" && (Array.isArray(first.value) || first.value instanceof Set) && second) {
    return Math.min(
      1,
      (Array.isArray(first.value) ? first.value.length : first.value.size) * equalShare(columnOf(second)),
    );
  }
  return isOrdering(test) ? (second.kind === "literal" ? ORDERED : 0.5) : OTHER;
}

/** About what share of rows passes all of `tests`. Bounds on one column make one range; all else is taken as independent. */
export function selectivity(tests: readonly Expr[], columnOf: ColumnOf): number {
  const ranges = new Map<unknown, [from: number, to: number]>();
  let share = 1;
  for (const test of tests) {
    const cut = isOrdering(test) ? cutOf(test, columnOf) : undefined;
    if (cut === undefined || !isOrdering(test)) share *= shareOf(test, columnOf);
    else {
      const column = exprKey(test.args[0]);
      const [from, to] = ranges.get(column) ?? [0, 1];
      ranges.set(column, test.name.startsWith("<") ? [from, Math.min(to, cut)] : [Math.max(from, cut), to]);
    }
  }
  return [...ranges.values()].reduce((all, [from, to]) => all * Math.max(to - from, 0.002), share);
}
