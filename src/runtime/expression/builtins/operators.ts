import { BIGINT, BOOLEAN, DOUBLE, INT, STRING } from "../../schema/build.ts";
import type { DataType } from "../../schema/types.ts";
import {
  allNumeric,
  allPrintable,
  always,
  type Builtin,
  family,
  isNumeric,
  isObject,
  isPresent,
  isPrimitive,
  type Known,
} from "./builtin.ts";

const allBigints = (types: readonly Known[]): boolean => types.every((type) => isPresent(type, "bigint"));

/** A number with a bigint throws, so one operand of either sort settles the result. */
function numberOrBigint(number: DataType): Builtin["result"] {
  return (types) => {
    if (types.some(isNumeric)) return number;
    return types.some((type) => isPresent(type, "bigint")) ? BIGINT : undefined;
  };
}

function arithmetic(kind: "infix" | "prefix", source: string, number: DataType, safeOnBigints: boolean): Builtin {
  return {
    form: { kind, source },
    result: numberOrBigint(number),
    safe: (types) => allNumeric(types) || (safeOnBigints && allBigints(types)),
    cost: 1,
  };
}

function plusResult(types: readonly Known[]): Known {
  if (types.some((type) => isPresent(type, "string"))) return STRING;
  if (!types.every((type) => isPrimitive(type) && type?.kind !== "string")) return undefined;
  return numberOrBigint(DOUBLE)(types, []);
}

function comparison(source: string, safe: Builtin["safe"]): Builtin {
  return { form: { kind: "infix", source }, result: () => BOOLEAN, safe, cost: 1 };
}

export const OPERATORS = {
  "+": {
    form: { kind: "infix", source: "+" },
    result: plusResult,
    safe: (types) =>
      allNumeric(types) ||
      allBigints(types) ||
      (allPrintable(types) && types.some((type) => isPresent(type, "string"))),
    cost: 1,
  },
  ...family("", ["-", "*"], (name) => arithmetic("infix", name, DOUBLE, true)),
  ...family("", ["/", "%", "**"], (name) => arithmetic("infix", name, DOUBLE, false)),
  ...family("", ["&", "|", "^"], (name) => arithmetic("infix", name, INT, true)),
  ...family("", ["<<", ">>"], (name) => arithmetic("infix", name, INT, false)),
  ">>>": { form: { kind: "infix", source: ">>>" }, result: () => DOUBLE, safe: allNumeric, cost: 1 },
  ...family("", ["===", "!=="], (name) => comparison(name, always)),
  ...family("", ["==", "!="], (name) =>
    comparison(name, (types) => allPrintable(types) || types.some((type) => type?.kind === "void")),
  ),
  ...family("", ["<", "<=", ">", ">="], (name) => comparison(name, allPrintable)),
  in: comparison("in", ([key, target]) => isPrimitive(key) && isObject(target) && !target?.absent),
  "unary-": arithmetic("prefix", "-", DOUBLE, true),
  "unary+": { form: { kind: "prefix", source: "+" }, result: () => DOUBLE, safe: allNumeric, cost: 1 },
  "~": arithmetic("prefix", "~", INT, true),
  "!": { form: { kind: "prefix", source: "!" }, result: () => BOOLEAN, safe: always, cost: 0 },
  typeof: { form: { kind: "prefix", source: "typeof " }, result: () => STRING, safe: always, cost: 1 },
  /** A template literal: its texts and substitutions, in order. */
  template: { form: { kind: "template" }, result: () => STRING, safe: allPrintable, cost: 10 },
} satisfies Record<string, Builtin>;
