import { BIGINT, BOOLEAN, DOUBLE, isNumber, STRING } from "../../schema/build.ts";
import type { DataType } from "../../schema/types.ts";
import {
  allNumeric,
  allPrintable,
  always,
  type Builtin,
  family,
  isLiteralBetween,
  isPrimitive,
  isPrintable,
  never,
} from "./builtin.ts";

function global(source: string, result: DataType, safe: Builtin["safe"], cost: number): Builtin {
  return { form: { kind: "function", source }, result: () => result, safe, cost };
}

/** A method that formats a number, and throws when its argument is out of range. */
function formatter(source: string, low: number, high: number): Builtin {
  return {
    form: { kind: "method", source },
    result: ([receiver]) => (isPrimitive(receiver) ? STRING : undefined),
    safe: ([receiver], args) => isNumber(receiver) && !receiver?.absent && isLiteralBetween(args[1], low, high),
    cost: 30,
  };
}

// biome-ignore format: a list
const MATH = [
  "abs", "acos", "acosh", "asin", "asinh", "atan", "atan2", "atanh", "cbrt", "ceil", "clz32", "cos", "cosh", "exp",
  "expm1", "floor", "fround", "hypot", "imul", "log", "log10", "log1p", "log2", "max", "min", "pow", "round", "sign",
  "sin", "sinh", "sqrt", "tan", "tanh", "trunc",
] as const;

export const NUMBERS = {
  ...family("Math.", MATH, (name) => global(`Math.${name}`, DOUBLE, allNumeric, 2)),
  ...family("Number.", ["isNaN", "isFinite", "isInteger", "isSafeInteger"], (name) =>
    global(`Number.${name}`, BOOLEAN, always, 1),
  ),
  ...family("", ["isNaN", "isFinite"], (name) => global(name, BOOLEAN, allNumeric, 1)),
  Number: global("Number", DOUBLE, allPrintable, 10),
  String: global("String", STRING, allPrintable, 10),
  Boolean: global("Boolean", BOOLEAN, always, 0),
  BigInt: global("BigInt", BIGINT, never, 10),
  parseInt: global("parseInt", DOUBLE, ([text, ...rest]) => isPrintable(text) && allNumeric(rest), 10),
  parseFloat: global("parseFloat", DOUBLE, allPrintable, 10),
  "Object.is": global("Object.is", BOOLEAN, always, 1),
  "Number#toFixed": formatter("toFixed", 0, 100),
  "Number#toPrecision": formatter("toPrecision", 1, 100),
  /** Also `toString` of a bigint, a boolean or a string. */
  "Number#toString": formatter("toString", 2, 36),
} satisfies Record<string, Builtin>;
