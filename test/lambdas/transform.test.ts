import { describe, expect, test } from "vitest";
import { applyEdits } from "../../src/transformer/apply-edits.ts";
import { compile } from "./compile.ts";

const HEAD = `import * as clearset from "clearset";
import { dataset, type Dataset, encoderFor, Encoders, read } from "clearset";
interface P { age: number; name: string }
declare const people: Dataset<P>;
`;

const program = compile({
  "data.ts": `import { dataset } from "clearset";
    export { dataset as rowsOf } from "clearset";
    export const people = dataset([{ age: 50 }, { age: 5 }]);`,
  "barrel.ts": `export * from "./limits.ts";`,
  "limits.ts": `import { floor } from "./floor.ts"; export const isOver = (age: number) => age > floor;`,
  "floor.ts": "export let floor = 0; floor = 18;",
  "indirect.ts": `import { people } from "./data.ts";
    import { isOver } from "./barrel.ts";
    export const adults = people.filter((x) => isOver(x.age));`,
  "renamed.ts": `import * as data from "./data.ts";
    import { rowsOf as make } from "./data.ts";
    const alias = make, { rowsOf } = data, holder = { load: make };
    export const all = [make([1]), alias([2]), rowsOf([3]), data.rowsOf([4]), holder.load([5]), data["rowsOf"]([6])];`,
  "others.ts": `import "clearset";
    class Dataset<T> { filter(test: (row: T) => boolean) { return test; } }
    function dataset<T>(rows: T[]) { return rows; }
    new Dataset<number>().filter((x) => x > 1);
    dataset([1]).filter((x) => x > 1).map((x) => x);`,
  "supplied.ts": `${HEAD}
    read.csv<P>("a");
    read.csv<P>("b", { header: true },);
    read.csv("c");
    read.csv<P>("d", { encoder: encoderFor<P>() });
    dataset([1], Encoders.int);
    people.toDF().as<P>();`,
  "generic.ts": `${HEAD}
    export const named = <T extends { name: string }>(rows: Dataset<T>) => rows.filter((x) => x.name.length > 0);`,
  "nested.ts": `import { dataset } from "clearset";
    export const inner: unknown[] = [];
    export const outer = dataset([1, 2]).filter((x) => x > 1 && inner.push(dataset([x]).filter((y) => y > 0 && [y].pop())));`,
  "preamble.ts": `#!/usr/bin/env node\n"use strict";\nimport { dataset } from "clearset";\n/** Rows. */\nexport const a = dataset([1]);\n`,
  "view.tsx": `${HEAD} export const view = <b>{people.filter((x) => x.age > 1).filter((x) => <i>{x.name}</i>)}</b>;`,
  "library.js": `import { dataset } from "clearset"; dataset([1]).filter((x) => x > 1);`,
});

const statuses = (name) => program.results[name].lambdas.map(({ status }) => status);

describe("calls are known by what they resolve to", () => {
  test("in a file that does not import clearset", async () => {
    expect(program.results["indirect.ts"].lambdas).toMatchObject([
      { line: 3, column: 41, method: "filter", status: "lifted", expression: "x.age > floor" },
    ]);
    expect(await program.load("indirect.ts").adults.collect()).toEqual([{ age: 50 }]);
  });

  test("under any name", async () => {
    const { all } = program.load("renamed.ts");
    expect(await Promise.all(all.map((rows) => rows.first()))).toEqual([1, 2, 3, 4, 5, 6]);
  });

  test("and not by name", () => {
    expect(program.results["others.ts"]).toMatchObject({ edits: [], lambdas: [], diagnostics: [] });
  });

  test("in generic code, in JSX, and inside another lambda", async () => {
    expect(statuses("generic.ts")).toEqual(["lifted"]);
    expect(statuses("view.tsx")).toEqual(["lifted", "opaque"]);
    expect(statuses("nested.ts")).toEqual(["partial", "partial"]);
    const { outer, inner } = program.load("nested.ts");
    expect(await outer.collect()).toEqual([2]);
    expect(await inner[0].collect()).toEqual([2]);
  });
});

test("an encoder is supplied only where the caller gives none", () => {
  const calls = program
    .code("supplied.ts")
    .replace(/__clearset\.once\(\w+\)\.\w+/g, "ENCODER")
    .split("\n");
  expect(calls.slice(-6).map((line) => line.trim())).toEqual([
    'read.csv<P>("a", undefined, ENCODER);',
    'read.csv<P>("b", { header: true }, ENCODER,);',
    'read.csv("c", undefined, "untyped");',
    'read.csv<P>("d", { encoder: encoderFor<P>(ENCODER) });',
    "dataset([1], Encoders.int);",
    "people.toDF().as<P>(ENCODER);",
  ]);
});

test("the files that an inlined helper came through are consulted", () => {
  const names = program.results["indirect.ts"].consulted.map((path) => path.split("/").at(-1));
  expect(names).toEqual(expect.arrayContaining(["barrel.ts", "limits.ts", "floor.ts"]));
});

test("generated code goes after the directives and imports, and states its version", () => {
  const lines = program.code("preamble.ts").trimEnd().split("\n");
  expect([...lines.slice(0, 5), lines.at(-2)]).toEqual([
    "#!/usr/bin/env node",
    '"use strict";',
    'import { dataset } from "clearset";',
    'import * as __clearset from "clearset/internal";',
    "__clearset.requireVersion(2);",
    "/** Rows. */",
  ]);
});

test("JavaScript is left alone, and so is what has been transformed", () => {
  expect(program.results["library.js"].edits).toEqual([]);
  const once = program.code("nested.ts");
  expect(compile({ "nested.ts": once }).code("nested.ts")).toBe(once);
});

test("edits that share an end nest in order", () => {
  const wrap = (start, end, name) => ({ kind: "wrap", start, end, before: `${name}(`, after: ")" });
  const edits = [
    { kind: "arguments", start: 0, end: 8, insertAt: 7, hasArguments: true, texts: ["e"] },
    wrap(2, 7, "outer"),
    wrap(6, 7, "right"),
    wrap(2, 3, "left"),
  ];
  expect(applyEdits("f(a + b)", edits, "f.ts").code).toBe("f(outer(left(a) + right(b)), e)");
});
