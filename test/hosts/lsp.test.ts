import { afterAll, afterEach, beforeAll, expect, test, vi } from "vitest";
import { Editor } from "./support/editor.ts";
import { checkout, Project, tsconfig } from "./support/project.ts";

const QUERIES = `import { read } from "clearset";
import type { Sale } from "./sale.js";
import { isLarge } from "./rules.js";
let seen = 0;
export const sales = read.csv<Sale>("sales.csv");
/* 🛒 */ sales.filter((s) => isLarge(s.total));
sales.filter((s) => s.total > 1 && Math.random() < 0.5);
sales.map((s) => { let n = 1; while (n < s.total) n *= 2; return n; });
sales.map((s) => s.total + seen++);
sales.groupByKey((s) => s.shop).mapGroups((shop, rows) => [...rows].length);
`.replaceAll("\n", "\r\n");

const RULES = "export function isLarge(total: number): boolean { return total > 100; }";
const HEAD = 'import { range } from "clearset";\n';
const USES_RULE = `${HEAD}import { isLarge } from "./rules.js"; range(0, 9).filter((n) => isLarge(n));`;

const app = new Project({
  "package.json": { type: "module" },
  "tsconfig.json": tsconfig({ module: "nodenext" }),
  "sale.ts": "export interface Sale { shop: string; total: number; note?: string }",
  "rules.ts": RULES,
  "numbers.ts": `${HEAD}export const numbers = range(0, 9);`,
  "queries.ts": QUERIES,
  "draft.ts": "export {};",
}).link("clearset", checkout);

const editor = new Editor(app);
beforeAll(() => editor.start());
afterEach(async () => {
  for (const name of editor.documents.keys()) await editor.close(name);
  expect(editor.logged).toEqual([]);
});
afterAll(async () => expect(await editor.quit()).toBe(0));

test("each function has a hint, and each closure a diagnostic at its cause", async () => {
  await editor.open("queries.ts");
  const [random] = await editor.shows("queries.ts", ["CS205", "CS201", "CS206"]);
  expect(random).toMatchObject({ source: "clearset", severity: 3, message: expect.stringContaining("use `sample`") });
  expect(random.range.start).toEqual(editor.rangeOf("queries.ts", "Math.random").start);
  expect(await editor.labels("queries.ts")).toEqual(["lifted", "partial", "portable", "closure", "lifted", "portable"]);
  expect((await editor.hints("queries.ts"))[0].position).toEqual(editor.rangeOf("queries.ts", "(s) => isLarge").start);
  const range = editor.rangeOf("queries.ts", "sales.map((s) => s.total + seen++)");
  expect(await editor.ask("inlayHint", "queries.ts", { range })).toMatchObject([{ label: "closure" }]);
});

test("a hover gives the expression, or the reason and the remedy, or a read's schema", async () => {
  await editor.open("queries.ts");
  expect(await editor.hover("queries.ts", "isLarge(s")).toMatch(/lifted.*total > 100/s);
  expect(await editor.hover("queries.ts", "seen++")).toMatch(
    /closure.*side effect.*queries\.ts:9.*Return a new value/s,
  );
  for (const place of ["read.csv", "csv<", "Sale>(", "sales.csv"]) {
    expect(await editor.hover("queries.ts", place)).toContain("|-- note: string (nullable = true)");
  }
  expect(await editor.hover("queries.ts", "let seen")).toBeUndefined();
});

test("the user's text does not become markup in a hover", async () => {
  await editor.open(
    "draft.ts",
    `${HEAD}range(0, 9).map((n) => n + "\`\`\`");
    declare const log: { push(text: string): number }; range(0, 9).map(() => log.push("\` ![a](b) \`"));`,
  );
  expect(await editor.hover("draft.ts", "n + ")).toMatch(/\n````text\n.*```.*\n````$/);
  expect((await editor.hover("draft.ts", "log.push(")).replace(/(?<!\\)`[^`]*`/g, "")).not.toContain("![a](b)");
});

test("unsaved text counts, in a file that is not on disk too, and text that does not parse is survived", async () => {
  await editor.open("new.ts", `${HEAD}range(0, 9).map((n) => ({ n }));`);
  await editor.shows("new.ts", []);
  await editor.type("new.ts", "{ n }", "{ n, id: Symbol() }");
  const diagnostics = await editor.shows("new.ts", expect.arrayContaining([expect.stringMatching(/^CS1/)]));
  expect(diagnostics.find(({ code }) => code.startsWith("CS1")).severity).toBe(1);
  await editor.type("new.ts", "id: Symbol() }));", "id: (");
  await editor.shows("new.ts", ["CS402"]);
  await editor.type("new.ts", "id: (", "}));");
  await editor.shows("new.ts", []);
  expect(await editor.labels("new.ts")).toEqual(["lifted"]);
  await editor.close("new.ts");
  await editor.shows("new.ts", []);
});

test("an edit in another file is followed, whether it is unsaved, abandoned or made on disk", async () => {
  await editor.open("draft.ts", USES_RULE);
  await editor.open("rules.ts");
  await editor.shows("draft.ts", []);
  const { refreshes } = editor;
  await editor.type("rules.ts", "100", "Date.now()");
  await editor.shows("draft.ts", ["CS205"]);
  await vi.waitFor(() => expect(editor.refreshes).toBeGreaterThan(refreshes), { timeout: 30_000 });

  await editor.type("rules.ts", "Date.now()", "(");
  const [broken] = await editor.shows("draft.ts", ["CS402"]);
  expect(broken.relatedInformation[0].location.uri).toBe(editor.uri("rules.ts"));
  await editor.close("rules.ts");
  await editor.shows("draft.ts", []);

  app.edit("rules.ts", "100", "Math.random()");
  await editor.shows("draft.ts", ["CS205"]);
  app.write({ "rules.ts": RULES });
  await editor.shows("draft.ts", []);
});

test.each([
  ["opaque", `${HEAD}range(0, 9)`, 'import { range, opaque } from "clearset";\nrange(0, 9).map(opaque(F))'],
  [
    "pure",
    'import * as cs from "clearset"; cs.range(0, 9)',
    'import * as cs from "clearset"; cs.range(0, 9).map(cs.pure(F))',
  ],
  [
    "opaque",
    'import { opaque as keep, range } from "clearset"; range(0, 9)',
    'import { opaque as keep, range } from "clearset"; range(0, 9).map(keep(F))',
  ],
  [
    "opaque",
    '"use server";\nimport { numbers } from "./numbers.js"; const opaque = 1; numbers',
    '"use server";\nimport { opaque as opaque1 } from "clearset";\nimport { numbers } from "./numbers.js"; const opaque = 1; numbers.map(opaque1(F))',
  ],
])("a quick fix wraps a function in %s, and finds a name for it: %s", async (mark, start, expected) => {
  const closure = "(n) => n + Math.random()";
  await editor.open("draft.ts", `${start}.map(${closure})`);
  await editor.shows("draft.ts", ["CS205"]);
  expect(await editor.fix("draft.ts", "Math", mark)).toBe(expected.replace("(F)", `(${closure})`));
  await editor.shows("draft.ts", []);
  expect(await editor.labels("draft.ts")).toEqual([mark === "pure" ? "portable" : "closure"]);
  expect(await editor.fixes("draft.ts", "Math")).toEqual([]);
});

test("a lifted function gets no fix, and other kinds of document get no answer", async () => {
  await editor.open("draft.ts", USES_RULE);
  expect(await editor.fixes("draft.ts", "isLarge(n)")).toEqual([]);
  await editor.open("notes.md", "# range");
  expect(await editor.hints("notes.md")).toBeNull();
  expect(await editor.hints("never-opened.ts")).toBeNull();
});

test("--strict makes a closure an error", async () => {
  const strict = new Editor(app, "--strict", `--clientProcessId=${process.pid}`);
  expect((await strict.start()).capabilities).toMatchObject({ hoverProvider: true, inlayHintProvider: true });
  await strict.open("draft.ts", `${HEAD}range(0, 9).map(() => Math.random());`);
  expect(await strict.shows("draft.ts", ["CS205"])).toMatchObject([{ severity: 1 }]);
  await strict.quit();
});
