import { conjuncts } from "../../expression/build.ts";
import { costOf } from "../../expression/cost.ts";
import type { Expr } from "../../expression/nodes.ts";
import { rowScope } from "../../expression/scope.ts";
import { replaceRow } from "../../expression/substitute.ts";
import { canThrow } from "../../expression/typing.ts";
import { simplify } from "../../optimizer/expression/simplify.ts";
import type { DataType } from "../../schema/types.ts";
import type { PassedFilter } from "./context.ts";
import type { PlannedStep } from "./stage.ts";

/** A key or a test that costs more than this is not worth computing for rows that a filter might drop. */
const CHEAP = 4;

/** `expr`, whose row is `row`, as an expression of the `input` that `row` reads. */
export const translated = (expr: Expr, row: Expr, input: DataType): Expr =>
  simplify(replaceRow(expr, row), rowScope(input));

/** The filters whose keys are as cheap and safe beneath a node that gives `row` of each `input`. */
export function passBeneath(filters: readonly PassedFilter[], row: Expr, input: DataType): PassedFilter[] {
  return filters
    .map((passed) => ({ ...passed, key: { ...passed.key, value: translated(passed.key.value, row, input) } }))
    .filter(({ key }) => costOf(key.value) <= CHEAP && !canThrow(key.value, rowScope(input)));
}

/** The steps of `tests` and `filters`: cheap tests, then the filters that drop most, then the other tests. */
export function filterSteps(tests: readonly Expr[], filters: readonly PassedFilter[]): PlannedStep[] {
  const steps = tests
    .flatMap(conjuncts)
    .map((condition): PlannedStep & { kind: "filter" } => ({ kind: "filter", condition }));
  const costly = steps.findIndex(({ condition }) => costOf(condition) > CHEAP);
  const keyFilters = filters
    .toSorted((a, b) => a.share - b.share)
    .map(({ key, filter }): PlannedStep => ({ kind: "keyFilter", key, filter }));
  return (steps as PlannedStep[]).toSpliced(costly < 0 ? steps.length : costly, 0, ...keyFilters);
}
