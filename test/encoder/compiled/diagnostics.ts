import { expect, test } from "vitest";
import { TYPE_DIAGNOSTICS } from "../../../src/transformer/diagnostics/types.ts";
import { compile, IMPORTS } from "../compile.ts";

const OPEN = "which is not known until a caller chooses it";
const AMBIGUOUS = "whose members no one stored type can tell apart";

// One line of source, then the code and message of each error. `(here)` stands for that line's place.
const CASES = [
  ["interface Row { data: any }", "CS101 Row.data has type any, which could hold anything (here)."],
  [
    "interface Row { a: unknown[]; b: object }",
    "CS102 Row.a[] has type unknown, which could hold anything (here).",
    "CS102 Row.b has type object, which could hold anything (here).",
  ],
  [
    "interface Row { items: { onClick: () => void }[] }",
    "CS103 Row.items[].onClick is a function, which cannot be stored (here).",
  ],
  [
    "interface Row { run(): void; 'a-b'?: Function }",
    "CS103 Row.run is a function, which cannot be stored (here).",
    'CS103 Row["a-b"] is a function, which cannot be stored (here).',
  ],
  [
    "const key = Symbol(); interface Row { id: Map<symbol, 1>; [key]: 1 }",
    "CS104 Row.id.keys()[] is a symbol, which cannot be stored (here).",
    "CS104 Row[key] is named by a symbol, which cannot be stored (here).",
  ],
  [
    "interface Row { id: string | { a: 1 } | { b: 1 } }",
    `CS105 Row.id has type string | { a: 1; } | { b: 1; }, ${AMBIGUOUS} (here).`,
  ],
  ["type Row = { a: 1 } | { b: 1 }", `CS105 Row has type Row, ${AMBIGUOUS}.`],
  ["class A { a = 1 } class B { a = 1; b() {} } type Row = A | B", `CS105 Row has type Row, ${AMBIGUOUS}.`],
  [
    "interface Row { a: Missing | null; b: [Gone] }",
    "CS106 Row.a has a type that failed to resolve (here).",
    "CS106 Row.b[0] has a type Gone that failed to resolve (here).",
  ],
  [
    "interface Base extends Gone {} interface Row extends Base { a: 1 }",
    "CS106 Row extends a type Gone that failed to resolve.",
  ],
  ["class Row extends Gone { a = 1 }", "CS106 Row extends a type Gone that failed to resolve."],
  [
    "interface Nest<T> { value: T; left: Nest<T[]>; right: Nest<[T]> } type Row = { nest: Nest<1> }",
    "CS107 Row.nest.left expands forever, to a new type at each level (here).",
    "CS107 Row.nest.right expands forever, to a new type at each level (here).",
  ],
  [
    "type Nest<T> = Nest<[T]>[]; type Row = { nest: Nest<1> }",
    "CS107 Row.nest[] expands forever, to a new type at each level (here).",
  ],
  [
    "type Row = { a: T; b: Partial<T>; c: T['id']; d: T & { e: 1 } }",
    `CS108 Row.a has type T, ${OPEN} (here).`,
    `CS108 Row.b has type Partial<T>, ${OPEN} (here).`,
    `CS108 Row.c has type T["id"], ${OPEN} (here).`,
    `CS108 Row.d has type T & { e: 1; }, ${OPEN} (here).`,
  ],
  ["type Row = { a: Omit<T, 'id'> }", `CS108 Row.a has type Omit<T, "id">, ${OPEN} (here).`],
  [
    "interface Row { a: RegExp; b: Promise<1>; c: Float64Array; d: Error }",
    ...[
      ["a", "RegExp"],
      ["b", "Promise"],
      ["c", "Float64Array"],
      ["d", "Error"],
    ].map(([name, type]) => `CS110 Row.${name} has type ${type}, which has no stored form (here).`),
  ],
  ["class Row extends Map<string, 1> {}", "CS110 Row extends Map, which has no stored form."],
  [
    "function make() { class Inner { a = 1 } return new Inner(); } type Row = { made: ReturnType<typeof make> }",
    "CS111 Row.made has the class Inner, which this file can neither name nor import (here).",
  ],
  [
    "class Row { #count = 0; next() { return this.#count++; } }",
    "CS112 Row has the class Row, and no getter and setter reach #count (here).",
  ],
  [
    "class Row { #a = 0; constructor(options: { a: number }) { this.#a = options.a; } get a() { return this.#a; } set a(v) { this.#a = v; } }",
    "CS112 Row has the class Row, and no field matches its constructor's parameter options (here).",
  ],
  [
    "class Row { #a: number; constructor(a = 0) { this.#a = a * 2; } get a() { return this.#a; } }",
    "CS112 Row has the class Row, and a has no setter, and the constructor does not simply assign it (here).",
  ],
  [
    "class C { a = 1; b() {} } type Row = { [K in keyof C]: C[K] | null }",
    "CS103 Row.b is a function, which cannot be stored (here).",
  ],
  [
    "abstract class Row { a = 1 }",
    "CS113 Row has the abstract class Row, so its subclass's fields and methods would be lost (here).",
  ],
];

const lines = CASES.map(
  ([source], index) => `function case${index}<T extends { id: 1 }>() { ${source}; encoderFor<Row>(); }`,
);
const { diagnostics } = compile(lines.join("\n"));
const remedies = new Map(Object.values(TYPE_DIAGNOSTICS).map(({ code, remedy }) => [code, remedy]));

test.each(CASES.map(([source, ...expected], index) => [source, expected, index]))("%s", (_, expected, index) => {
  const line = index + 2;
  const found = diagnostics.filter((diagnostic) => diagnostic.line === line);
  expect(found.map(({ code, message }) => `${code} ${message.replace(`main.ts:${line}`, "here")}`)).toEqual(expected);
  for (const { code, ...rest } of found) {
    const column = lines[index].indexOf("encoderFor") + 1;
    expect(rest).toMatchObject({
      file: expect.stringMatching(/main\.ts$/),
      column,
      severity: "error",
      remedy: remedies.get(code),
    });
  }
});

test("every code has a case", () => {
  expect(new Set([...diagnostics.map(({ code }) => code), "CS109"])).toEqual(new Set(remedies.keys()));
});

test("strictNullChecks is off", () => {
  const options = { strict: false };
  expect(compile("encoderFor<{ a: string }>();", { options }).diagnostics).toMatchObject([
    {
      code: "CS109",
      line: 2,
      column: 1,
      message: "row has no encoder, since without strictNullChecks no type says what may be null.",
    },
  ]);
});

test("in other files: a broken import, a class that is not exported, and hidden members", () => {
  const found = compile({
    "main.ts": `${IMPORTS}\nimport type { Row } from "./row.ts";\ndataset([1])\n  .map((): Row => null as never);`,
    "row.ts":
      'import type { Gone } from "@broken/alias";\nimport type { Sealed } from "some-package";\nclass Own { a = 1 }\nexport interface Row { gone: Gone; own: Own; sealed: Sealed }',
    "node_modules/some-package/index.d.ts": "export declare class Sealed { private state; }",
  }).diagnostics.filter(({ severity }) => severity === "error");
  expect(found.map(({ code, line, column, message }) => `${line}:${column} ${code} ${message}`)).toEqual([
    "4:4 CS106 Row.gone has a type Gone that failed to resolve (row.ts:4).",
    "4:4 CS111 Row.own has the class Own, which this file can neither name nor import (row.ts:3).",
    "4:4 CS112 Row.sealed has the class Sealed, and its declaration file hides the type of state (index.d.ts:1).",
  ]);
});

test("generic code works where it needs no new encoder, or is given one", async () => {
  const { result } = compile(`
    import type { Dataset } from "clearset";
    const top = <T extends { n: number }>(rows: Dataset<T>) => rows.filter((row) => row.n > 1).limit(1);
    const twice = <T>(rows: Dataset<T>, encoder: Encoder<T>) => rows.flatMap((row) => [row, row], encoder);
    export const result = twice(top(dataset([{ n: 1 }, { n: 2 }])), encoderFor()).collect();
  `).run();
  expect(await result).toEqual([{ n: 2 }, { n: 2 }]);
});
