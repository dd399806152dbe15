// A function's result is checked where it is stored. The steps that follow it see it before that, so a value that they
// drop or replace, such as an invalid Date that the next filter removes, is no error.
import { array, call, conditional, literal, logical, variable } from "../../expression/build.ts";
import { asList } from "../../expression/builtins/collections.ts";
import { narrowType, narrowValue, needOf, needOfPaths } from "../../expression/needs.ts";
import type { Conditional, Expr, Store } from "../../expression/nodes.ts";
import type { Scope } from "../../expression/scope.ts";
import { freshName, replaceRow } from "../../expression/substitute.ts";
import { hasClosure, hasGuard, mapChildren, someNode } from "../../expression/traverse.ts";
import { mapInScope, typeOf } from "../../expression/typing.ts";
import { isValidAs } from "../../expression/validity.ts";
import type { Filter, FlatMap, Plan, Project } from "../../plan/nodes.ts";
import { callsClosure, expressionsOf, mapExpressions, scopeOver } from "../../plan/traverse.ts";
import { arrayType, DOUBLE, isNumber, isRefined, isScalar, present } from "../../schema/build.ts";
import type { DataType } from "../../schema/types.ts";
import { beneath, type Rule } from "./rule.ts";

/** Only a function's result has a site. The check of `as<T>()` is asked for, and stays. */
const checksResult = (expr: Expr): expr is Store => expr.kind === "store" && expr.at !== undefined;

/** Whether storing can change a valid value in a way that later steps must see. */
function alters(type: DataType): boolean {
  if (type.absent === "both" || type.kind === "float" || (isNumber(type) && isRefined(type))) return true;
  if (type.kind === "array") return alters(type.element);
  if (type.kind === "map") return alters(type.key) || alters(type.value);
  if (type.kind === "union") return type.variants.some(alters);
  if (type.kind === "mixed") return type.members.some(alters);
  if (type.kind === "struct" && type.class) return true;
  if (type.kind === "struct" || type.kind === "open") return type.fields.some((field) => alters(field.type));
  return type.kind === "reference" || (type.kind === "binary" && type.buffer === true);
}

/** What `value` is once it is stored as `type`, if it is valid, without finding out whether it is. */
function asStored(value: Expr, type: DataType, scope: Scope): Expr | undefined {
  if (type.absent === "both" && isScalar(type)) {
    return alters(present(type)) ? undefined : logical("??", value, literal(null));
  }
  const known = typeOf(value, scope);
  if (!isNumber(type) || !isNumber(known) || known?.absent || type.kind === "double") {
    return alters(type) ? undefined : value;
  }
  // A whole number has no -0.
  return type.kind === "float" ? call("Math.fround", value) : call("+", value, literal(0));
}

function unchecked(expr: Expr, scope: Scope): Expr {
  if (!someNode(expr, checksResult)) return expr;
  const node = mapInScope(expr, scope, unchecked);
  return (checksResult(node) && asStored(node.value, node.type, scope)) || node;
}

/** `input` with no checks, if it has some that can be left out, and can be computed twice. */
function uncheckedProject(input: Plan): Project | undefined {
  if (input.kind !== "project" || hasClosure(input.value) || hasGuard(input.value)) return undefined;
  const value = unchecked(input.value, scopeOver(input.input));
  return value === input.value ? undefined : { ...input, value };
}

/** Has each closure take just the fields that it reads, while they can still be told apart. */
function withNarrowArguments(expr: Expr, row: DataType): Expr {
  if (!hasClosure(expr)) return expr;
  if (expr.kind !== "closure") return mapChildren(expr, (child) => withNarrowArguments(child, row));
  const { reads, ...closure } = expr;
  const narrow = (arg: Expr, index: number): Expr =>
    arg.kind === "row" ? narrowValue(arg, row, narrowType(row, needOfPaths(reads?.[index]))) : arg;
  return { ...closure, args: expr.args.map(narrow) };
}

function filterAheadOfProject({ input, condition }: Filter): Plan | undefined {
  const project = uncheckedProject(input);
  const test = project && beneath(project, withNarrowArguments(condition, project.type));
  return test && ({ ...input, input: { kind: "filter", input: project.input, condition: test } } as Project);
}

/** Numbers and booleans of the right type are always valid, and a test of them alone is not there to catch others. */
function mayCatchUnstorable(condition: Expr, type: DataType): boolean {
  const read = narrowType(type, needOf(condition));
  const parts = read.kind === "struct" ? read.fields.map((field) => field.type) : [read];
  return parts.some((part) => part.kind !== "double" && part.kind !== "boolean");
}

/** `value` as a list of one item, or of none unless it passes `condition`. */
function keptIf(value: Expr, condition: Expr): Expr {
  const name = freshName("result");
  const body = conditional(replaceRow(condition, variable(name)), array([variable(name)]), array([]));
  return { kind: "let", name, value, body };
}

function isKeptIf(expr: Expr, name: string): expr is Conditional {
  if (expr.kind !== "conditional" || expr.yes.kind !== "array" || expr.no.kind !== "array") return false;
  const [item, ...others] = expr.yes.items;
  return item?.kind === "variable" && item.name === name && others.length + expr.no.items.length === 0;
}

/** The value of `input` with no checks, if it is a projection that calls a closure. */
function uncheckedCall(input: Plan): { value: Expr; project: Project } | undefined {
  if (input.kind !== "project" || !hasClosure(input.value)) return undefined;
  const value = unchecked(input.value, scopeOver(input.input));
  return value === input.value ? undefined : { value, project: input };
}

/** A closure is called once, so its result goes to the test and then on, in one step. */
function filterWithClosure({ input, condition }: Filter): Plan | undefined {
  const { value, project } = uncheckedCall(input) ?? {};
  if (!value || !project || !mayCatchUnstorable(condition, project.type)) return undefined;
  return { kind: "flatMap", input: project.input, values: keptIf(value, condition), type: project.type };
}

/** Only Dates and narrow numbers fail often enough to be worth a step that knows no types. */
function hasNarrowPart(type: DataType): boolean {
  if (type.kind === "struct") return type.fields.some((field) => hasNarrowPart(field.type));
  return ["timestamp", "int", "short", "byte", "bigint"].includes(type.kind);
}

function projectWithClosure(plan: Project): Plan | undefined {
  if (plan.value.kind !== "store" || hasClosure(plan.value)) return undefined;
  const { value, project } = uncheckedCall(plan.input) ?? {};
  if (!value || !project || !hasNarrowPart(project.type)) return undefined;
  const name = freshName("result");
  const body = replaceRow(plan.value, variable(name));
  return { ...plan, input: project.input, value: { kind: "let", name, value, body } };
}

function filterItems({ condition }: Filter, input: FlatMap): Plan | undefined {
  const { values, type } = input;
  if (alters(type)) return undefined;
  if (values.kind === "let" && isKeptIf(values.body, values.name)) {
    const test = logical("&&", values.body.test, replaceRow(condition, variable(values.name)));
    return { ...input, values: { ...values, body: { ...values.body, test } } };
  }
  const scope = scopeOver(input.input);
  const list = typeOf(values, scope);
  if (hasClosure(condition) || !asList(list) || list?.absent || !mayCatchUnstorable(condition, type)) return undefined;
  if (isValidAs(values, arrayType(type), scope)) return undefined;
  const name = freshName("item");
  const test: Expr = { kind: "function", parameters: [name], body: replaceRow(condition, variable(name)) };
  return { ...input, values: call("Array#filter", values, test) };
}

/** A closure is still called for each row that is only counted, but its result goes nowhere. */
export const countUnchecked: Rule = (plan) => {
  if (plan.kind !== "aggregate" || expressionsOf(plan).length > 0) return undefined;
  const { value, project } = uncheckedCall(plan.input) ?? {};
  if (!value || !project) return undefined;
  const ignored: Expr = { kind: "let", name: freshName("result"), value, body: literal(0) };
  return { ...plan, input: { ...project, value: ignored, type: DOUBLE } };
};

/** Tests a function's results before they are checked. */
export const filterBeforeChecks: Rule = (plan) => {
  if (plan.kind !== "filter") return undefined;
  if (plan.input.kind === "flatMap") return filterItems(plan, plan.input);
  return filterAheadOfProject(plan) ?? filterWithClosure(plan);
};

/** Folds a projection into the step above it without its checks, where that step checks its own results. */
export const skipInnerChecks: Rule = (plan) => {
  if (plan.kind !== "project" && plan.kind !== "aggregate" && plan.kind !== "flatMap") return undefined;
  const checksItself = (expr: Expr): boolean => expr.kind === "store" || plan.kind === "flatMap";
  if (!expressionsOf(plan).some(checksItself) || (plan.kind === "aggregate" && callsClosure(plan))) return undefined;
  const loose = uncheckedProject(plan.input);
  if (loose === undefined) return plan.kind === "project" ? projectWithClosure(plan) : undefined;
  let fits = true;
  const merged = mapExpressions(plan, (expr, scope) => {
    const project = checksItself(expr) ? loose : (plan.input as Project);
    // The steps of a fold read variables, not the row.
    const moved = scope.variables ? expr : beneath(project, withNarrowArguments(expr, loose.type));
    fits &&= moved !== undefined;
    return moved ?? expr;
  }) as typeof plan;
  return fits ? { ...merged, input: loose.input } : undefined;
};
