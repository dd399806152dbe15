import { mixesPrimitives } from "../../schema/mixed.ts";
import type { DataType } from "../../schema/types.ts";
import type { Expr, UserFunction } from "../nodes.ts";

/** What is proved about an expression's value: its type, or nothing. */
export type Known = DataType | undefined;

/** How a built-in is written in JavaScript. `source` is never the user's text. */
export type Form =
  | { readonly kind: "infix" | "prefix" | "function" | "method"; readonly source: string }
  | { readonly kind: "template" }
  /**
   * A function of ours, for what JavaScript has no short form of. `source` is its name in plans.
   * The argument at `unprinted` serves only its errors, and stays out of plans and default column names.
   */
  | { readonly kind: "helper"; readonly source: string; readonly run: UserFunction; readonly unprinted?: number };

export interface Builtin {
  readonly form: Form;
  /** The result's type, whenever there is a result. An inner function's type is that of its body. */
  readonly result: (types: readonly Known[], args: readonly Expr[]) => Known;
  /** True only if it cannot throw on these arguments. */
  readonly safe: (types: readonly Known[], args: readonly Expr[]) => boolean;
  /** Rough time, where a comparison of numbers is 1. */
  readonly cost: number;
  /** The types of an inner function's parameters. */
  readonly callback?: (types: readonly Known[]) => readonly Known[];
}

export const always = (): boolean => true;
export const never = (): boolean => false;

export function isPrimitive(type: Known): boolean {
  if (type === undefined) return false;
  const { kind } = type;
  return !["struct", "array", "map", "union", "mixed", "open", "reference", "binary", "timestamp"].includes(kind);
}

/** Whether it is an object whenever it is present. */
export const isObject = (type: Known): boolean => type !== undefined && type.kind !== "mixed" && !isPrimitive(type);

/** Whether `===` compares it by value. */
export const isNeverObject = (type: Known): boolean => isPrimitive(type) || mixesPrimitives(type);

/** Whether it converts to a string without running the user's code. */
export const isPrintable = (type: Known): boolean => isPrimitive(type) || type?.kind === "timestamp";

/** Whether it converts to a number without an error, which a bigint does not. */
export const isNumeric = (type: Known): boolean => isPrintable(type) && type?.kind !== "bigint";

export const isPresent = (type: Known, kind: DataType["kind"]): boolean => type?.kind === kind && !type.absent;

/** One entry for each name, under `prefix`. */
export function family<const Prefix extends string, const Name extends string>(
  prefix: Prefix,
  names: readonly Name[],
  entry: (name: Name) => Builtin,
): NoInfer<Record<`${Prefix}${Name}`, Builtin>> {
  return Object.fromEntries(names.map((name) => [prefix + name, entry(name)])) as Record<`${Prefix}${Name}`, Builtin>;
}

/** A method whose result is known only if the receiver really is a `receiver`. */
export function method(
  source: string,
  receiver: DataType["kind"],
  result: Builtin["result"],
  safeArguments: Builtin["safe"],
  cost: number,
): Builtin {
  return {
    form: { kind: "method", source },
    result: (types, args) => (types[0]?.kind === receiver ? result(types, args) : undefined),
    safe: (types, args) => isPresent(types[0], receiver) && safeArguments(types.slice(1), args.slice(1)),
    cost,
  };
}

export const allNumeric = (types: readonly Known[]): boolean => types.every(isNumeric);
export const allPrintable = (types: readonly Known[]): boolean => types.every(isPrintable);

/** Also true of an argument that is left out. */
export function isLiteralBetween(expr: Expr | undefined, low: number, high: number): boolean {
  if (expr === undefined) return true;
  return expr.kind === "literal" && typeof expr.value === "number" && expr.value >= low && expr.value <= high;
}
