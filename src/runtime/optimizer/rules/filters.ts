import { conjuncts, logical, object, ROW } from "../../expression/build.ts";
import { needOf } from "../../expression/needs.ts";
import type { Expr, Path } from "../../expression/nodes.ts";
import { pathsRead, rowPath } from "../../expression/paths.ts";
import type { Scope } from "../../expression/scope.ts";
import { replaceRow } from "../../expression/substitute.ts";
import { children, hasClosure, hasGuard, mapChildren } from "../../expression/traverse.ts";
import { typeOf } from "../../expression/typing.ts";
import type { Plan } from "../../plan/nodes.ts";
import { callsClosure, scopeOver } from "../../plan/traverse.ts";
import { isComparison } from "../expression/comparisons.ts";
import { beneath, filtered, type Rule, splitWhile } from "./rule.ts";

/** Always: `&&` keeps the order, so each test is still guarded by those before it. */
export const combineFilters: Rule = (plan) => {
  if (plan.kind !== "filter" || plan.input.kind !== "filter") return undefined;
  return { ...plan.input, condition: logical("&&", plan.input.condition, plan.condition) };
};

interface Passage {
  /** The test as the node's input sees it, or undefined if it cannot pass. */
  readonly translate?: (test: Expr) => Expr | undefined;
  readonly rebuild: (tests: readonly Expr[]) => Plan;
}

/** Moves a filter's leading tests below its input. None passes a closure, and they keep their order. */
function pushingThrough(passageOf: (input: Plan) => Passage | undefined): Rule {
  return (plan) => {
    const passage = plan.kind === "filter" ? passageOf(plan.input) : undefined;
    if (plan.kind !== "filter" || passage === undefined || callsClosure(plan.input)) return undefined;
    const moved: Expr[] = [];
    const [, kept] = splitWhile(conjuncts(plan.condition), (test) => {
      const translated = hasClosure(test) ? undefined : passage.translate ? passage.translate(test) : test;
      return translated !== undefined && moved.push(translated) > 0;
    });
    return moved.length === 0 ? undefined : filtered(passage.rebuild(moved), kept);
  };
}

function under<Node extends Plan & { input: Plan }>(node: Node): Passage["rebuild"] {
  return (tests) => ({ ...node, input: filtered(node.input, tests) });
}

/** A test sees the same rows on either side of a projection. One that throws for a bad row must still see that row. */
export const pushFilterThroughProject = pushingThrough((input) =>
  input.kind === "project" && !hasGuard(input.value)
    ? { translate: (test) => beneath(input, test), rebuild: under(input) }
    : undefined,
);

/** Not through a top-k, whose rows depend on all of its input. */
export const pushFilterThroughSort = pushingThrough((input) =>
  input.kind === "sort" && input.limit === undefined ? { rebuild: under(input) } : undefined,
);

export const pushFilterThroughUnion = pushingThrough((input) =>
  input.kind === "union"
    ? { rebuild: (tests) => ({ ...input, inputs: input.inputs.map((part) => filtered(part, tests)) }) }
    : undefined,
);

/** Only into a scan that the limit has not reached, since a limit counts the rows that pass. */
export const pushFilterIntoScan = pushingThrough((input) =>
  input.kind === "scan" && input.limit === undefined
    ? { rebuild: (tests) => ({ ...input, filters: [...input.filters, ...tests] }) }
    : undefined,
);

const SAME_WHEN_EQUAL = new Set(["byte", "short", "int", "bigint", "boolean", "string", "timestamp"]);

/** Whether `test` gives one answer for all rows that are equal as keys. It could tell -0 from 0, but not by comparing. */
function isBlindToKeys(test: Expr, scope: Scope, isCompared = false): boolean {
  if (rowPath(test)) {
    const kind = typeOf(test, scope)?.kind ?? "";
    return SAME_WHEN_EQUAL.has(kind) || (isCompared && (kind === "double" || kind === "float"));
  }
  const compares = test.kind === "call" && isComparison(test.name);
  return children(test).every((child) => isBlindToKeys(child, scope, compares));
}

/** A test of the keys alone keeps or drops whole groups. With no keys there is one row even for no input. */
export const pushFilterThroughGroupingKeys = pushingThrough((input) => {
  if (input.kind !== "aggregate" || input.keys.length === 0) return undefined;
  const keys = new Map(input.keys.map(({ name, value }) => [name, value]));
  const translate = (test: Expr): Expr | undefined => {
    const need = needOf(test);
    const readsKeysOnly = need !== "all" && [...need.keys()].every((name) => keys.has(name));
    return readsKeysOnly && isBlindToKeys(test, scopeOver(input)) ? replaceRow(test, object([...keys])) : undefined;
  };
  return { translate, rebuild: under(input) };
});

/** Only if whole rows are compared: otherwise the first row of a key might fail where a later one passes. */
export const pushFilterThroughDistinct = pushingThrough((input) =>
  input.kind === "distinct" && input.key.value.kind === "row"
    ? { translate: (test) => (isBlindToKeys(test, scopeOver(input)) ? test : undefined), rebuild: under(input) }
    : undefined,
);

/** A test of the columns that a window is grouped by keeps or drops whole groups, and so changes no other row. */
export const pushFilterThroughWindow = pushingThrough((input) => {
  if (input.kind !== "window" || input.key === undefined) return undefined;
  const { value } = input.key;
  const parts = value.kind === "object" || value.kind === "array" ? children(value) : [value];
  const keys = parts.map(rowPath).flatMap((path) => (path ? [["row", ...path]] : []));
  const isKey = (path: Path): boolean => keys.some((key) => key.every((name, index) => path[index] === name));
  const onInput = (expr: Expr): Expr => (rowPath(expr)?.length === 1 ? ROW : mapChildren(expr, onInput));
  const translate = (test: Expr): Expr | undefined =>
    pathsRead(test).every(isKey) && isBlindToKeys(test, scopeOver(input)) ? onInput(test) : undefined;
  return { translate, rebuild: under(input) };
});
