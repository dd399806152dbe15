import { expect, test } from "vitest";
import { inferred, readCsv, readJson, typeOf, written } from "./support.ts";

const column = (type, values, options?) =>
  written(
    "csv",
    { a: type },
    values.map((a) => ({ a })),
    options,
  );

test("CSV quotes only what needs it, and tells null from empty text", async () => {
  expect(await column("string?", ["plain", "a,b", 'say "hi"', "", null])).toBe('a\nplain\n"a,b"\n"say ""hi"""\n""\n\n');
});

test("text that a spreadsheet would run is kept as text, unless that is turned off", async () => {
  const texts = ["=1+1", "@SUM(A1)", "+1+cmd", "-2+3", "\tx", "-5"];
  expect(await column("string", texts)).toBe(`a\n"'=1+1"\n"'@SUM(A1)"\n"'+1+cmd"\n"'-2+3"\n"'\tx"\n-5\n`);
  expect(await column("string", texts, { escapeFormulas: false })).toBe('a\n=1+1\n@SUM(A1)\n+1+cmd\n-2+3\n"\tx"\n-5\n');
  expect(await written("csv", { "=A1": "int" }, [{ "=A1": -1 }])).toBe(`"'=A1"\n-1\n`);
});

test("a Float is written with no more digits than it has", async () => {
  expect(await column("float", [Math.fround(0.1)])).toBe("a\n0.1\n");
});

test("a row of nulls survives even without a declared type", async () => {
  const rows = [
    { a: "x", b: 1 },
    { a: null, b: null },
  ];
  expect(await readCsv(await written("csv", { a: "string?", b: "int?" }, rows))).toEqual(rows);
});

test("rows without columns are still rows", async () => {
  expect(await readCsv(await written("csv", {}, [{}, {}]), {})).toEqual([{}, {}]);
});

test("JSON is valid where a number is not finite, and infers back", async () => {
  const text = await written("json", { a: "double" }, [{ a: 1.5 }, { a: Number.NaN }, { a: -0 }]);
  expect(text).toBe('{"a":1.5}\n{"a":"NaN"}\n{"a":-0}\n');
  expect(inferred("json", text)).toEqual({ a: "double" });
});

test("tuples, sets, unions, optional fields and recursive types come back in both formats", async () => {
  const variant = (tag, fields) => typeOf({ tag: { kind: "string", values: [tag] }, ...fields });
  const node = typeOf({ children: [{ kind: "reference", name: "Node", target: () => node }] });
  const columns = typeOf({
    pair: { ...typeOf({ 0: "int", 1: "string?" }), tuple: true },
    set: { ...typeOf(["timestamp"]), set: true },
    shapes: [{ kind: "union", tag: "tag", variants: [variant("dot", {}), variant("line", { length: "double" })] }],
    byPoint: { kind: "map", key: typeOf({ x: "int" }), value: typeOf("boolean") },
    options: {
      kind: "struct",
      fields: [{ name: "constructor", type: { kind: "int", absent: "undefined" }, optional: true }],
    },
    node,
  });
  const rows = [
    {
      pair: [1, null],
      set: new Set([new Date(0)]),
      shapes: [{ tag: "dot" }, { tag: "line", length: 2 }],
      byPoint: new Map([
        [{ x: 1 }, true],
        [{ x: 1 }, false],
      ]),
      options: {},
      node: { children: [{ children: [] }] },
    },
  ];
  expect(await readCsv(await written("csv", columns, rows), columns)).toStrictEqual(rows);
  expect(await readJson(await written("json", columns, rows), columns)).toStrictEqual(rows);
});
