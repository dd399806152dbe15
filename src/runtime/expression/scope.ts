import { present } from "../schema/build.ts";
import type { Absence, DataType } from "../schema/types.ts";
import type { Known } from "./builtins/builtin.ts";
import { exprKey } from "./equal.ts";
import type { Expr } from "./nodes.ts";
import { isPlace } from "./paths.ts";

export interface Scope {
  readonly row: DataType;
  readonly variables?: ReadonlyMap<string, Known>;
  /** The variables that hold a checked value, as the row does. */
  readonly checked?: readonly string[];
  /** What the guards above have ruled out, by the `exprKey` of the place that they tested. */
  readonly ruledOut?: ReadonlyMap<string, Absence>;
}

const rowScopes = new WeakMap<DataType, Scope>();

/** One scope for each row type, since what is proved of an expression is remembered by scope. */
export function rowScope(row: DataType): Scope {
  const scope = rowScopes.get(row) ?? { row };
  rowScopes.set(row, scope);
  return scope;
}

export function withVariables(scope: Scope, names: readonly string[], types: readonly Known[]): Scope {
  const variables = new Map(scope.variables);
  for (const [index, name] of names.entries()) variables.set(name, types[index]);
  return { ...scope, variables, checked: scope.checked?.filter((name) => !names.includes(name)) };
}

function ruleOut(scope: Scope, place: Expr, absence: Absence): Scope {
  if (!isPlace(place)) return scope;
  const key = exprKey(place);
  const earlier = scope.ruledOut?.get(key) ?? absence;
  return { ...scope, ruledOut: new Map(scope.ruledOut).set(key, earlier === absence ? absence : "both") };
}

/** Reads `x === null`, `x != undefined` and their kin. `whenAbsent` is the test's result if `value` is `absence`. */
export function absenceTest(test: Expr): { value: Expr; absence: Absence; whenAbsent: boolean } | undefined {
  if (test.kind !== "call" || test.propagatesNull || !["===", "!==", "==", "!="].includes(test.name)) return undefined;
  const [value, other] = test.args;
  if (other.kind !== "literal" || other.value != null) return undefined;
  const strict = test.name.length === 3;
  const absence = other.value === null ? "null" : "undefined";
  return { value, absence: strict ? absence : "both", whenAbsent: test.name.startsWith("=") };
}

/** The scope of code that runs only if `test` was truthy, or only if it was falsy. */
export function assuming(scope: Scope, test: Expr, truthy: boolean): Scope {
  if (test.kind === "logical" && test.operator === (truthy ? "&&" : "||")) {
    return assuming(assuming(scope, test.left, truthy), test.right, truthy);
  }
  if (test.kind === "call" && test.name === "!" && !test.propagatesNull) return assuming(scope, test.args[0], !truthy);
  const tested = absenceTest(test);
  if (tested) return tested.whenAbsent === truthy ? scope : ruleOut(scope, tested.value, tested.absence);
  return truthy ? ruleOut(scope, test, "both") : scope;
}

export function without(type: DataType, absence: Absence): DataType {
  if (type.absent === undefined || type.kind === "void") return type;
  if (absence === "both" || absence === type.absent) return present(type);
  return type.absent === "both" ? { ...type, absent: absence === "null" ? "undefined" : "null" } : type;
}

/** `type`, less what the guards in `scope` have ruled out for `expr`. */
export function narrowed(type: Known, expr: Expr, scope: Scope): Known {
  if (!type?.absent || !scope.ruledOut || !isPlace(expr)) return type;
  const absence = scope.ruledOut.get(exprKey(expr));
  return absence ? without(type, absence) : type;
}
