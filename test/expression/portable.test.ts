import { expect, test } from "vitest";
import { bindExpr } from "../../src/runtime/expression/bind.ts";
import { apply, ROW, variable } from "../../src/runtime/expression/build.ts";
import { lambda } from "../../src/runtime/expression/compiled.ts";
import { loadPortable, withUserFrames } from "../../src/runtime/expression/portable.ts";
import { hasClosure, hasEffects, staysOnCaller } from "../../src/runtime/expression/traverse.ts";
import { DOUBLE } from "../../src/runtime/schema/build.ts";

const at = { file: "app.ts", line: 1, column: 1 };

function bound(portable) {
  const body = { kind: "closure", args: [variable("x")], reason: "a loop is not lifted" };
  const fn = lambda(() => "as written", { at, parameters: ["x"], body, portable });
  return bindExpr(apply(fn, ROW), { row: DOUBLE });
}

const elsewhere = (closure) => loadPortable(structuredClone(closure.portable));

test("captures are copied at bind, and two names for one object stay one object", () => {
  const table = Object.assign(Object.create(null), { a: 1 });
  const closure = bound({
    code: "const [one, other] = $captures; return () => [one.a, one === other.table, 'toString' in one];",
    captures: [
      { name: "one", read: () => table },
      { name: "other", read: () => ({ table, unread() {} }), reads: [["table"]] },
    ],
  });
  table.a = 2;
  expect([closure.fn(), elsewhere(closure)()]).toEqual([
    [1, true, false],
    [1, true, false],
  ]);
});

test("a capture that is not plain data keeps the function as written", () => {
  const closure = bound({ code: "return () => 1;", captures: [{ name: "cache", read: () => new WeakMap() }] });
  expect(closure.fn()).toBe("as written");
  expect(closure.pinned).toEqual({ reason: "the captured cache is not plain data", at });
});

test("the three questions about a closure have answers of their own", () => {
  const answers = (closure) => [hasClosure(closure), hasEffects(closure), staysOnCaller(closure)];
  expect(answers(bound(undefined))).toEqual([true, true, true]);
  expect(answers(bound({ code: "" }))).toEqual([true, false, false]);
  expect(answers(bound({ code: "", changesArguments: true }))).toEqual([true, true, false]);
});

test("a frame of shipped code is given the user's file and line", () => {
  const closure = bound({ code: "return () => {\nreturn new Error().stack;\n};", origins: { "lib.ts": [2, 40, 7] } });
  expect(withUserFrames(elsewhere(closure)()).split("\n")[1]).toContain("lib.ts:40:7");
});
