import { isDay, isNumber, isRefined, isScalar, sameRefinement } from "../schema/build.ts";
import { sameType } from "../schema/compare.ts";
import type { DataType, NumberKind } from "../schema/types.ts";
import { isThrow } from "./builtins/errors.ts";
import type { Call, Expr } from "./nodes.ts";
import type { Scope } from "./scope.ts";
import { typeOf } from "./typing.ts";

/** The kinds that hold every value of each kind of number, itself aside. */
const WIDER: Record<NumberKind, readonly string[]> = {
  byte: ["short", "int", "float", "double"],
  short: ["int", "float", "double"],
  int: ["double"],
  float: ["double"],
  double: [],
};

function isAssignable(from: DataType, to: DataType): boolean {
  // With both kinds of absence, storing turns undefined into null.
  const keepsAbsence =
    !from.absent ||
    (from.absent === "null"
      ? !!to.absent && to.absent !== "undefined"
      : to.absent === "undefined" && from.absent === "undefined");
  if (!keepsAbsence) return false;
  if (from.kind === "void") return true;
  if (isRefined(to)) return sameRefinement(from, to);
  if (from.kind === "array" && to.kind === "array")
    return from.set === to.set && isAssignable(from.element, to.element);
  if (!isScalar(from) || from.kind === "binary") return sameType({ ...from, absent: to.absent }, to);
  if (from.kind !== to.kind && !(isNumber(from) && WIDER[from.kind as NumberKind].includes(to.kind))) return false;
  const [given, allowed] = [from, to].map((type) => ("values" in type ? type.values : undefined));
  return allowed === undefined || (given?.every((value) => allowed.includes(value)) ?? false);
}

const MAKES_ASCII = /^(typeof|Number#.*|Date#toISOString)$/;
const KEEPS_CHARACTERS_WHOLE =
  /^(\+|template|String|String#(to.*Case|trim.*|concat|normalize|repeat)|Array#(join|at|slice|filter|find|findLast|toSorted|toReversed)|Map#get)$/;

function isIntactCall(call: Call, scope: Scope): boolean {
  if (MAKES_ASCII.test(call.name)) return true;
  const separator = call.args[1];
  const splitsWhole = call.name === "String#split" && separator?.kind === "literal" && separator.value !== "";
  if (!splitsWhole && !KEEPS_CHARACTERS_WHOLE.test(call.name)) return false;
  return (
    typeOf(call, scope)?.kind !== "bigint" && call.args.every((arg) => arg.kind === "function" || isIntact(arg, scope))
  );
}

const isChecked = (expr: Expr, scope: Scope): boolean =>
  expr.kind === "row" || (expr.kind === "variable" && scope.checked?.includes(expr.name) === true);

/** Whether `expr` is free of what its type cannot tell: lone surrogates, invalid Dates, and bigints past 64 bits. */
export function isIntact(expr: Expr, scope: Scope): boolean {
  const type = typeOf(expr, scope);
  if (isNumber(type) || isDay(type) || type?.kind === "boolean" || expr.kind === "store" || isChecked(expr, scope))
    return true;
  if (isThrow(expr)) return true;
  if (expr.kind === "literal") {
    const { value } = expr;
    return typeof value === "bigint" ? BigInt.asIntN(64, value) === value : String(value).isWellFormed();
  }
  if (expr.kind === "field" || expr.kind === "index") {
    const kind = typeOf(expr.of, scope)?.kind;
    return kind !== "string" && kind !== "mixed" && isIntact(expr.of, scope);
  }
  if (expr.kind === "conditional") return isIntact(expr.yes, scope) && isIntact(expr.no, scope);
  if (expr.kind === "logical") return isIntact(expr.left, scope) && isIntact(expr.right, scope);
  return expr.kind === "call" && isIntactCall(expr, scope);
}

/** The row, a checked variable or a field of one, just as it was decoded. */
function isDecoded(expr: Expr, scope: Scope): boolean {
  if (expr.kind !== "field") return isChecked(expr, scope);
  return typeOf(expr.of, scope)?.kind === "struct" && isDecoded(expr.of, scope);
}

/** Whether it is proved that storing `expr` as `type` neither fails nor changes it. */
export function isValidAs(expr: Expr, type: DataType, scope: Scope): boolean {
  if (isThrow(expr)) return true;
  const known = typeOf(expr, scope);
  if (known === undefined) return false;
  if ((expr.kind === "store" || isDecoded(expr, scope)) && sameType(known, type)) return true;
  return isAssignable(known, type) && isIntact(expr, scope);
}
