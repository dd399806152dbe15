import { expect, test } from "vitest";
import { findColumns, matchColumns } from "../../src/runtime/io/match-columns.ts";

const find = (wanted, names) => findColumns(wanted, names, "a.csv");

test("names match exactly, or ignoring case, spaces and underscores", () => {
  expect(find(["id", "firstName", "zip", "café"], ["First Name", "extra", "_ID", "cafe\u0301"])).toEqual([2, 0, -1, 3]);
});

test("an exact match wins, and its column serves no other field", () => {
  expect(find(["id", "Id"], ["ID", "id"])).toEqual([1, 0]);
  expect(find(["id", "Id"], ["id"])).toEqual([0, -1]);
});

test("an ambiguous name is an error only if it is wanted", () => {
  expect(find(["b"], ["a", "a", "b"])).toEqual([2]);
  expect(() => find(["a"], ["a", "a"])).toThrow('a.csv: the field "a" matches several columns');
  expect(() => find(["userId"], ["user_id", "User Id"])).toThrow('"user_id", "User Id"');
  expect(() => find(["userId", "user_id"], ["USERID"])).toThrow('the column "USERID" matches several fields');
});

test("all missing columns are listed, but for optional ones", () => {
  const fields = Object.entries({ a: undefined, b: "null", c: "undefined" }).map(([name, absent]) => ({
    name,
    type: { kind: "int", absent },
  }));
  expect(() => matchColumns(fields, ["x"], "a.csv")).toThrow('a.csv: missing columns "a", "b". Its columns are "x".');
  expect(matchColumns(fields, ["b", "a"], "a.csv")).toEqual([1, 0, -1]);
});
