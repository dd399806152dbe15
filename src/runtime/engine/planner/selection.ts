// A reduction such as `(a, b) => (b.price > a.price ? b : a)` only picks a row. Over rows that are in memory anyway, it
// is run on the numbers that it compares and on each row's ordinal, and only the rows that win are then fetched.
import { isAllNumbers } from "../../codegen/aggregate/folds.ts";
import { conditional, field, object, ROW } from "../../expression/build.ts";
import { canNarrow, mergeNeeds, needOf, PRESENCE } from "../../expression/needs.ts";
import type { Expr } from "../../expression/nodes.ts";
import { isPlace } from "../../expression/paths.ts";
import { replaceRow } from "../../expression/substitute.ts";
import { hasClosure } from "../../expression/traverse.ts";
import type { Aggregate, GroupKey } from "../../plan/nodes.ts";
import { rowType } from "../../plan/row-type.ts";
import { DOUBLE } from "../../schema/build.ts";
import { andThen, type Flow, ownField, project, type Stages, together } from "./flow.ts";
import { FOUND, lookUp, SEEKER } from "./look-up.ts";

const isOperand = (expr: Expr): boolean => expr.kind === "variable" && (expr.name === "left" || expr.name === "right");

/** `combine` without its check, and the tests by which it chooses, if all that it does is to give an operand. */
function asChoice(combine: Expr, tests: Expr[]): Expr | undefined {
  if (combine.kind === "store") return asChoice(combine.value, tests);
  if (combine.kind !== "conditional") return isOperand(combine) ? combine : undefined;
  tests.push(combine.test);
  const [yes, no] = [asChoice(combine.yes, tests), asChoice(combine.no, tests)];
  return yes && no && conditional(combine.test, yes, no);
}

const isInMemory = ({ pipelines: [{ input, steps, transform }, ...others] }: Flow): boolean =>
  others.length === 0 &&
  !transform &&
  input.kind === "scan" &&
  input.scan.source.kind === "table" &&
  steps.every(({ kind }) => kind === "count");

/** The rows of `plan`, if it is such a reduction. `aggregated` plans an ordinary aggregate. */
export function selected(
  plan: Aggregate,
  input: Flow,
  aggregated: (plan: Aggregate, input: Flow) => Flow,
  stages: Stages,
): Flow | undefined {
  if (plan.aggregates.length !== 1 || plan.keys.length === 0 || !isInMemory(input)) return undefined;
  const [{ name, function: fold }] = plan.aggregates;
  if (fold.kind !== "reduce") return undefined;
  const { value, type } = fold.input;
  const tests: Expr[] = [];
  const combine = asChoice(fold.combine, tests);
  if (!combine || hasClosure(combine) || !isPlace(value) || type.absent || isAllNumbers(type)) return undefined;
  const need = mergeNeeds(tests.map((test) => needOf(test, PRESENCE, isOperand)));
  if (need === "all" || !canNarrow(type, need)) return undefined;

  const inRow = (expr: Expr): Expr => replaceRow(expr, field(ROW, "row"));
  // Longer than the names beside it, and so unlike them.
  const ordinal = `${[...need.keys(), ...plan.keys.map((key) => key.name)]} ordinal`;
  const compared = type.fields.filter((each) => need.has(each.name));
  const candidate = together([
    ...compared.map((each): GroupKey => ({ ...each, value: field(inRow(value), each.name) })),
    { name: ordinal, value: field(ROW, "ordinal"), type: DOUBLE },
  ]);
  if (!isAllNumbers(candidate.type)) return undefined;

  const rows = stages.keep(andThen(stages.reading(stages.keep(input)), { kind: "number", span: 0, first: 0 }));
  const keys = plan.keys.map((key) => ({ ...key, value: inRow(key.value) }));
  const best = { name, function: { kind: "reduce", input: candidate, combine }, type: candidate.type } as const;
  const winners = aggregated({ ...plan, keys, aggregates: [best] }, stages.reading(rows));
  const wanted = { value: field(field(ROW, name), ordinal), type: DOUBLE };
  const row = object([
    ...plan.keys.map((key) => [key.name, field(SEEKER, key.name)] as const),
    [name, replaceRow(value, field(FOUND, "row"))],
  ]);
  return andThen(
    lookUp(winners, [wanted], rows, [ownField({ name: "ordinal", type: DOUBLE })], stages),
    project({ value: row, type: rowType(plan) }),
  );
}
