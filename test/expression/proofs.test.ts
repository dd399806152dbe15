import { inspect, isDeepStrictEqual } from "node:util";
import { expect, test } from "vitest";
import { storeFunction } from "../../src/runtime/encoder/store.ts";
import { compileExpr } from "../../src/runtime/expression/evaluate.ts";
import { findHazard } from "../../src/runtime/expression/hazards.ts";
import { printExpr } from "../../src/runtime/expression/print.ts";
import { canThrow, typeOf } from "../../src/runtime/expression/typing.ts";
import { isValidAs } from "../../src/runtime/expression/validity.ts";
import { asCondition } from "../../src/runtime/optimizer/expression/conditions.ts";
import { shareSubexpressions } from "../../src/runtime/optimizer/expression/share.ts";
import { simplify } from "../../src/runtime/optimizer/expression/simplify.ts";
import { admitsAbsent } from "../../src/runtime/schema/build.ts";
import { randomTree, rows, scope } from "./trees.ts";

let state = Number(process.env.TREE_SEED ?? 1);
function random() {
  state = (Math.imul(state, 1_664_525) + 1_013_904_223) >>> 0;
  return state / 2 ** 32;
}

function outcomes(expr) {
  const run = compileExpr(expr);
  return rows.map((row) => {
    try {
      return { value: run(row) };
    } catch {
      return undefined;
    }
  });
}

const cases = Array.from({ length: Number(process.env.TREE_COUNT ?? 2500) }, () => randomTree(random, 4))
  .filter((expr) => !findHazard(expr, scope))
  .map((expr) => ({ expr, results: outcomes(expr) }));

/** The text of the shortest few cases of which `claim` is false. */
const counterexamples = (claim) =>
  cases
    .filter(({ expr, results }) => !claim(expr, results))
    .map(({ expr }) => printExpr(expr))
    .sort((a, b) => a.length - b.length)
    .slice(0, 8);

const CONFORMS = {
  void: () => false,
  int: (value) => typeof value === "number" && Object.is(value | 0, value),
  double: (value) => typeof value === "number",
  timestamp: (value) => value instanceof Date,
  array: (value, type) =>
    value instanceof (type.set ? Set : Array) && [...value].every((item) => conforms(item, type.element)),
  map: (value, type) =>
    (type.record ? Object.values(value) : [...value.values()]).every((item) => conforms(item, type.value)),
  struct: (value, { fields }) => fields.every(({ name, type }) => conforms(value[name], type)),
};

function conforms(value, type) {
  if (value == null) return admitsAbsent(type, value);
  const isOfKind = CONFORMS[type.kind]?.(value, type) ?? typeof value === type.kind;
  return isOfKind && (type.values?.includes(value) ?? true);
}

/** Two invalid Dates are the same here, at any depth. */
const same = (a, b) => isDeepStrictEqual(a, b) || inspect(a, { depth: 9 }) === inspect(b, { depth: 9 });

test("the trees are varied enough to prove something", () => {
  expect(cases.filter(({ expr }) => !canThrow(expr, scope)).length).toBeGreaterThan(cases.length / 4);
  expect(cases.filter(({ results }) => results.includes(undefined)).length).toBeGreaterThan(cases.length / 8);
});

test("an expression said not to throw never does", () => {
  expect(counterexamples((expr, results) => canThrow(expr, scope) || !results.includes(undefined))).toEqual([]);
});

test("each result has the type proved for it", () => {
  const holds = (expr, results) => {
    const type = typeOf(expr, scope);
    return !type || results.every((result) => !result || conforms(result.value, type));
  };
  expect(counterexamples(holds)).toEqual([]);
});

test("a value said to be valid is stored unchanged", () => {
  const holds = (expr, results) => {
    const type = typeOf(expr, scope);
    if (!type || !isValidAs(expr, type, scope)) return true;
    try {
      return results.every((result) => !result || same(storeFunction(type, "")(result.value), result.value));
    } catch {
      return false;
    }
  };
  expect(counterexamples(holds)).toEqual([]);
});

test("simplifying and sharing keep each value, and add no error", () => {
  const holds = (expr, results) => {
    const simpler = outcomes(shareSubexpressions(simplify(expr, scope)));
    return results.every((result, index) => !result || (simpler[index] && same(simpler[index].value, result.value)));
  };
  expect(counterexamples(holds)).toEqual([]);
});

test("a condition keeps its truthiness and its errors", () => {
  const truth = (result) => result && Boolean(result.value);
  expect(counterexamples((expr, results) => same(outcomes(asCondition(expr)).map(truth), results.map(truth)))).toEqual(
    [],
  );
});
