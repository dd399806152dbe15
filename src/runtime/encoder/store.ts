import { isRefined } from "../schema/build.ts";
import { isEncodedAsField } from "../schema/columns.ts";
import { isIdentifier } from "../schema/path.ts";
import type { DataType } from "../schema/types.ts";
import { storeValue } from "./emit/store.ts";
import { absentCode, absentTest, literalCode } from "./emit/syntax.ts";
import { evaluate, perType } from "./evaluate.ts";
import { explainFailure } from "./fault.ts";

type Store = (value: unknown) => unknown;

// Each is generated whole, with its own `try`, so that its call sites see one type and can be inlined.
const storesOf = /* @__PURE__ */ perType((type: DataType) =>
  evaluate<(path: string) => Store>(
    (unit) => `(path) => function store(value) {
      let held;
      try { return ${storeValue(unit, type, "value", isEncodedAsField(type) ? "1" : "0")}; }
      catch (thrown) { throw explainFailure(thrown, type, value, path); }
    }`,
    { explainFailure, type },
  ),
);

/** Checks a value, and gives a fresh copy equal to `decode(encode(value))`. Its errors name `path` and the field. */
export function storeFunction(type: DataType, path: string): Store {
  return storesOf(type)(path);
}

/** For the kinds that need no copy: a test that a variable is valid, and then its stored value. */
const FAST_CHECKS: Partial<Record<DataType["kind"], (variable: string) => string>> = {
  boolean: (x) => `typeof ${x} === "boolean" ? ${x}`,
  double: (x) => `typeof ${x} === "number" ? ${x}`,
  int: (x) => `typeof ${x} === "number" && (${x} | 0) === ${x} ? ${x} | 0`,
  string: (x) => `typeof ${x} === "string" && ${x}.isWellFormed() ? ${x}`,
};

/** An expression that stores `code`, evaluating it once. A variable of a simple type is checked in place. */
export function emitStore(code: string, type: DataType, path: string, value: (value: unknown) => string): string {
  const call = `${value(storeFunction(type, path))}(${code})`;
  if (!isIdentifier(code) || isRefined(type)) return call;
  const literals = "values" in type ? type.values : undefined;
  const fast = literals
    ? literals.length <= 8 &&
      type.kind === "string" &&
      `${literals.map((text) => `${code} === ${literalCode(text)}`).join(" || ")} ? ${code}`
    : FAST_CHECKS[type.kind]?.(code);
  if (!fast) return call;
  return `(${fast} : ${type.absent ? `${absentTest(code, type.absent)} ? ${absentCode(type.absent)} : ` : ""}${call})`;
}
