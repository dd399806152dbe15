import { arrayType, BOOLEAN, DOUBLE, INT, orAbsent, STRING } from "../../schema/build.ts";
import type { DataType } from "../../schema/types.ts";
import type { Expr } from "../nodes.ts";
import { allNumeric, allPrintable, type Builtin, family, isLiteralBetween, isPrimitive, method } from "./builtin.ts";

const isPattern = (expr: Expr | undefined): boolean => expr?.kind === "constant" && expr.value instanceof RegExp;

function stringMethod(name: string, result: DataType, cost: number, safe: Builtin["safe"] = allNumeric): Builtin {
  return method(name, "string", () => result, safe, cost);
}

const textOrPattern: Builtin["safe"] = (types, args) =>
  allNumeric(isPattern(args[0]) ? types.slice(1) : types) && args.every((arg) => arg.kind !== "function");

/** A negative or huge count throws. */
const hasSmallCount: Builtin["safe"] = (types, args) => allNumeric(types) && isLiteralBetween(args[0], 0, 1000);

const MAYBE_STRING = /* @__PURE__ */ orAbsent(STRING, "undefined");
const MATCH = /* @__PURE__ */ orAbsent(/* @__PURE__ */ arrayType(MAYBE_STRING), "null");

export const STRINGS = {
  ...family("String#", ["startsWith", "endsWith"], (name) => stringMethod(name, BOOLEAN, 4)),
  "String#includes": stringMethod("includes", BOOLEAN, 8),
  ...family("String#", ["indexOf", "lastIndexOf"], (name) => stringMethod(name, INT, 8)),
  ...family("String#", ["charAt", "slice", "substring", "substr"], (name) => stringMethod(name, STRING, 6)),
  ...family("String#", ["toLowerCase", "toUpperCase", "trim", "trimStart", "trimEnd", "concat"], (name) =>
    stringMethod(name, STRING, 12),
  ),
  ...family("String#", ["padStart", "padEnd", "repeat"], (name) => stringMethod(name, STRING, 15, hasSmallCount)),
  "String#normalize": stringMethod("normalize", STRING, 30, (types) => types.length === 0),
  "String#at": stringMethod("at", MAYBE_STRING, 4),
  "String#charCodeAt": stringMethod("charCodeAt", DOUBLE, 3),
  "String#codePointAt": stringMethod("codePointAt", orAbsent(INT, "undefined"), 3),
  "String#localeCompare": stringMethod("localeCompare", DOUBLE, 50, (types) => types.length < 2 && allNumeric(types)),
  "String#replace": stringMethod("replace", STRING, 30, textOrPattern),
  "String#replaceAll": stringMethod("replaceAll", STRING, 30),
  "String#search": stringMethod("search", INT, 30, (_, args) => isPattern(args[0])),
  // A pattern's groups, which may not match, come out among the pieces.
  "String#split": method(
    "split",
    "string",
    (types) => arrayType(isPrimitive(types[1]) ? STRING : MAYBE_STRING),
    textOrPattern,
    30,
  ),
  "String#match": stringMethod("match", MATCH, 40, (_, args) => isPattern(args[0])),
  /** The receiver is a `constant`, and has neither of the flags `g` and `y`, which keep state. */
  "RegExp#test": {
    form: { kind: "method", source: "test" },
    result: (_, args) => (isPattern(args[0]) ? BOOLEAN : undefined),
    safe: (types, args) => isPattern(args[0]) && allPrintable(types.slice(1)),
    cost: 25,
  },
  /** As `test`, it has a `constant` for its receiver. */
  "RegExp#exec": {
    form: { kind: "method", source: "exec" },
    result: (_, args) => (isPattern(args[0]) ? MATCH : undefined),
    safe: (types, args) => isPattern(args[0]) && allPrintable(types.slice(1)),
    cost: 40,
  },
} satisfies Record<string, Builtin>;
