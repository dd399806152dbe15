import { transformSync } from "esbuild";
import { expect, test } from "vitest";
import { compiledLambda } from "../../src/runtime/expression/lambda.ts";
import { allNodes } from "../../src/runtime/expression/traverse.ts";
import { compile } from "./compile.ts";
import { stepsOf } from "./reference.ts";

const times = (count, text) => Array.from({ length: count }, (_, index) => text(index)).join(" ");

const LARGE = {
  "ifs that assign": `let a = 0, b = 1; ${times(60, (n) => `if (x > ${n}) { a += b; b = a % 7; }`)} return a + b;`,
  "ifs that may return": `${times(60, (n) => `if (x % 7 > ${n % 7}) { if (x === ${n}) return -${n}; }`)} return x;`,
  "nested ifs": `let a = 0; ${times(10, (n) => `if (x > ${n}) { if (x === ${n * 2}) return a; a++;`)} ${"}".repeat(10)} return a;`,
  "a long switch": `let a = 0; switch (x) { ${times(150, (n) => `case ${n}: a = ${n * n}; break;`)} } return a;`,
  "a long sum": `return ${times(150, (n) => `x * ${n} +`)} 1;`,
};

const TOO_LARGE = {
  "an enormous sum": `return ${times(6000, () => "x +")} 1;`,
  "thousands of statements": `let a = 0; ${times(3000, () => "a += x;")} return a;`,
};

const queries = Object.entries({ ...LARGE, ...TOO_LARGE }).map(
  ([name, body]) => `"${name}": (rows: Dataset<number>) => rows.map((x): number => { ${body} }),`,
);

// biome-ignore format: a list
const UNUSUAL = [
  "function* (x) { yield x; }", "function (this: unknown, ...[x]) { return new.target ?? this ?? x; }",
  "(x) => { outer: { break outer; } debugger; }", "(x) => { using held = null; return x; }",
  "(x) => { class A { static { } #a = 1; static has = (o: object) => #a in o; } return A.has(x); }",
  "(x) => { enum E { A } return E.A; }", "(x) => import.meta.url", "(x) => [, x]", "(x) => delete (x as any).a",
  "(x) => ({ get a() { return 1; }, b() {}, __proto__: null, 1e3: 1, 1n: 2 })", "(x) => eval('x')", "(x) => Symbol.iterator in x",
  "(x) => { let a = 1, b = 2; [a, b] = [b, a]; return a; }", "({ ['ta' + 'gs' as 'tags']: tags }) => tags", "({}) => 1",
  "(x) => { const a = () => b; const early = a(); const b = 1; return early; }", "(x) => { for (;;) return; }",
  "(x) => x.tags.map(async (tag) => await tag).length", "(x) => x.tags.some(Boolean, x)", "(x) => x.tags.at?.(0)",
  "(x) => (x.tags?.at)(0)", "(x) => Math.hypot(...[1, 2])", "(x) => new (class {})()", "(x) => new Array<number>(3)",
  "(x) => /(?<n>a)\\k<n>/d.exec('a')?.groups?.n", "(x) => missing(x) + absent.value", "(x) => looped(x) + first + second",
  "(x) => (0, Math.abs)(1) + Math.abs.call(null, 1)", "(x) => ((f: any) => f(f))((f: any) => f(f))", "(x) => identity<number>",
  "(x) => globalThis.Math.abs(1) + (globalThis as any).a", "(x) => x.tags[Symbol.iterator]().next()", "looped", "missing",
];

const program = compile({
  "large.ts": `import type { Dataset } from "clearset"; export const queries = { ${queries.join("\n")} };`,
  "unusual.ts": `import type { Dataset } from "clearset";
    import { absent } from "./absent.ts";
    declare const rows: Dataset<{ tags: string[] }>;
    const looped: (x: unknown) => number = looped, first: number = second, second: number = first;
    const identity = <T>(value: T) => value;
    ${UNUSUAL.map((lambda) => `rows.filter(${lambda});`).join("\n")}`,
});

const NUMBERS = [-1, 0, 3, 4, 8, 13, 41, 59, 149, 1000];

test.each(Object.keys({ ...LARGE, ...TOO_LARGE }))("%s", async (name) => {
  const { dataset, Encoders } = program.load("clearset");
  const query = program.load("large.ts").queries[name];
  const [{ fn }] = stepsOf(query);
  const { body } = compiledLambda(fn);
  if (name in LARGE) {
    expect(allNodes(body).filter(({ kind }) => kind === "closure")).toEqual([]);
    expect(allNodes(body).length).toBeLessThan(LARGE[name].length);
  } else {
    expect(body).toMatchObject({ kind: "closure", reason: expect.stringContaining("too large") });
  }
  expect(await query(dataset(NUMBERS, Encoders.double)).collect()).toEqual(NUMBERS.map((x) => fn(x)));
});

test("unusual and broken code gets a verdict, and still parses", () => {
  const { lambdas, diagnostics } = program.results["unusual.ts"];
  expect(diagnostics.filter(({ code }) => code === "CS304")).toEqual([]);
  // Nothing says that the last is a function.
  expect(lambdas).toHaveLength(UNUSUAL.length - 1);
  expect(diagnostics.filter(({ code, severity }) => code === "CS215" || severity === "error")).toEqual([]);
  expect(transformSync(program.code("unusual.ts"), { loader: "ts" }).code).toContain("__clearset.lambda");
});
