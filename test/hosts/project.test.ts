import { rmSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { applyEdits } from "../../src/transformer/apply-edits.ts";
import { sourceFileOf } from "../../src/transformer/hosts/rollup-hooks.ts";
import { Compiler } from "../../src/transformer/project/compiler.ts";
import { ConfigFinder } from "../../src/transformer/project/config.ts";
import { foldersAbove, uniformSpelling } from "../../src/transformer/project/paths.ts";
import { checkout, Project, tsconfig } from "./support/project.ts";

const project = (files) => new Project({ "tsconfig.json": tsconfig(), ...files }).link("clearset", checkout);
const codes = ({ diagnostics }) => diagnostics.map(({ code, line, column }) => `${code} ${line}:${column}`);
const QUERY = 'import { range } from "clearset";\nexport const q = range(0, 9).filter((n) => n > 1);';

describe("paths", () => {
  test.each(["c:\\a\\b.ts", "C:/a/b.ts", "/c:/a/b.ts", "\\\\?\\C:\\a\\b.ts"])("%s is C:/a/b.ts", (spelling) => {
    expect(uniformSpelling(sourceFileOf(`${spelling}?v=1`))).toBe("C:/a/b.ts");
  });

  test("folders end at the root", () => {
    expect(foldersAbove("C:/a/b.ts")).toEqual(["C:/a", "C:/"]);
    expect(foldersAbove("/a/b.ts")).toEqual(["/a", "/"]);
  });

  test.each(["/a.ts?raw", "/a.d.ts", "\0virtual.ts", "/a.vue?lang.ts", "/a.js"])("%j is not source", (id) => {
    expect(sourceFileOf(id)).toBeUndefined();
  });

  test("a file is the same through backslashes and through a link, with or without a byte order mark", () => {
    const app = project({ "src/a.ts": `\uFEFF${QUERY}` });
    app.link("linked", app.path("src"));
    const compiler = new Compiler();
    const compiled = compiler.compile(app.path("src/a.ts"));
    expect(compiled.text.slice(compiled.lambdas[0].start, compiled.lambdas[0].end)).toBe("(n) => n > 1");
    expect(compiler.compile(app.path("src/a.ts").replaceAll("/", "\\"), QUERY)).toBe(compiled);
    expect(compiler.compile(app.path("node_modules/linked/a.ts"))).toBe(compiled);

    const { code } = applyEdits(compiled.text, compiled.edits, compiled.file);
    expect(compiler.compile(compiled.file, code), "a second transform").toMatchObject({ edits: [], diagnostics: [] });
  });
});

test("each file gets the tsconfig that an editor would give it", () => {
  const app = new Project({
    "tsconfig.json": { files: [], references: [{ path: "tsconfig.app.json" }, { path: "tsconfig.node.json" }] },
    "tsconfig.app.json": { include: ["src"] },
    "tsconfig.node.json": { include: ["tools"] },
    "src/a.ts": "",
    "tools/b.ts": "",
  });
  const configOf = (file) => new ConfigFinder(undefined).configFor(app.path(file)).path;
  expect(configOf("src/a.ts")).toBe(app.path("tsconfig.app.json"));
  expect(configOf("tools/b.ts")).toBe(app.path("tsconfig.node.json"));
  expect(configOf("outside.ts")).toBe(app.path("tsconfig.app.json"));
  expect(() => new ConfigFinder(app.path("nope.json"))).toThrow(/there is no .*nope\.json/);
});

test("a broken alias is an error until its file exists", () => {
  const app = project({
    "tsconfig.json": tsconfig({ paths: { "@/*": ["./lib/*"] } }),
    "a.ts":
      'import type { Rows } from "@/rows";\nimport logo from "@/logo.svg";\nexport const f = (r: Rows) => r.filter((n) => n > 1);',
  });
  const compiler = new Compiler();
  expect(codes(compiler.compile(app.path("a.ts")))).toEqual(["CS401 1:27"]);
  app.write({ "lib/rows.ts": 'export type Rows = import("clearset").Dataset<number>;' });
  compiler.invalidate();
  expect(compiler.compile(app.path("a.ts"))).toMatchObject({ diagnostics: [], lambdas: [{ method: "filter" }] });
  rmSync(app.path("lib/rows.ts"));
  compiler.invalidate();
  expect(codes(compiler.compile(app.path("a.ts")))).toEqual(["CS401 1:27"]);
});

test("global declarations count, though nothing imports them, and must parse", () => {
  const app = project({
    "globals.ts": "export {}; declare global { interface Row { first: number } }",
    "a.ts": 'import { encoderFor } from "clearset"; encoderFor<Row>();',
    "unrelated.ts": "export const n = 1;",
  });
  const compiler = new Compiler();
  const after = (file, from, to) => {
    app.edit(file, from, to);
    compiler.invalidate();
    return compiler.compile(app.path("a.ts"));
  };
  const first = compiler.compile(app.path("a.ts"));
  expect(first.watch).toEqual(expect.arrayContaining([app.path("globals.ts"), app.path("tsconfig.json")]));
  expect(after("unrelated.ts", "1", "2"), "an edit that cannot reach it").toBe(first);
  expect(after("globals.ts", "first", "second").types[0].type.fields[0].name).toBe("second");
  expect(codes(after("globals.ts", "number", "number ="))).toEqual(["CS402 1:62"]);
});

test("a tsconfig that cannot be read is an error in that file", () => {
  const app = project({ "tsconfig.json": tsconfig({}, { extends: "./gone.json" }), "a.ts": QUERY });
  const { diagnostics } = new Compiler().compile(app.path("a.ts"));
  expect(diagnostics).toMatchObject([{ code: "CS403", file: app.path("tsconfig.json") }]);
});
