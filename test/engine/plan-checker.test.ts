import { range } from "clearset";
import { expect, test } from "vitest";
import { field, ROW } from "../../src/runtime/expression/build.ts";
import { DOUBLE, STRING, structType } from "../../src/runtime/schema/build.ts";
import { tuned } from "../support/tuned.ts";
import { checkPlan } from "./plan-checker.ts";

const scanOf = (name, type) => ({ kind: "scan", filters: [], type: structType([{ name, type }]) });
const picking = (input) => ({ kind: "project", input, value: field(ROW, "a"), type: DOUBLE });

test("the checker refuses another row type", () => {
  expect(() => checkPlan(scanOf("a", STRING), scanOf("a", DOUBLE))).toThrow("changed the row type");
});

test("the checker refuses a column that is read but gone", () => {
  expect(() => checkPlan(picking(scanOf("b", DOUBLE)), picking(scanOf("a", DOUBLE)))).toThrow("a project reads a");
});

test("the checker is shown what a single rule made", async () => {
  const rewrites = [];
  const query = range(9).limit(5).limit(3).union(range(2));
  await tuned({ checkPlan: (plan, before) => rewrites.push([before.kind, plan.count]) }, () => query.collect());
  expect(rewrites).toContainEqual(["limit", 3]);
});
