import { expect, test } from "vitest";
import { snapshot } from "../../src/runtime/expression/snapshot.ts";
import { valueType } from "../../src/runtime/expression/value-types.ts";

test("a copy is equal, and shares nothing", () => {
  const entry = JSON.parse('{ "__proto__": [1], "toString": 2 }');
  const table = new Map([["a", { entry, bare: Object.create(null), seen: new Set([new Date(1)]) }]]);
  const copy = snapshot(table, "table");
  expect(copy).toStrictEqual(table);
  expect(Object.keys(copy.get("a").entry)).toEqual(["__proto__", "toString"]);
  expect(copy.get("a").entry).not.toBe(entry);
});

test("an object that is reached in many ways is not copied for each", () => {
  let shared = [];
  for (let level = 0; level < 50; level++) shared = [shared, shared];
  const [first, second] = snapshot(shared, "shared");
  expect(first).toBe(second);
});

test("two names for a small object stay one only where that can be seen", () => {
  const small = { n: 1 };
  const [first, second] = snapshot([small, small], "pair", new Map());
  expect(first).toBe(second);
});

test("a late item that differs widens the type of a table", () => {
  const rows = (last) => [...Array.from({ length: 9 }, (_, n) => ({ n, tags: ["a"] })), last];
  const fieldsOf = (last) => valueType(rows(last))?.element.fields.map(({ type }) => type);
  expect(fieldsOf({ n: -0, tags: [null] })).toMatchObject([{ kind: "double" }, { element: { absent: "null" } }]);
  expect(fieldsOf({ tags: [], n: 1 })).toBeUndefined();
  expect(fieldsOf({ n: "1", tags: [] })).toBeUndefined();
});
