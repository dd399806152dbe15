import { readFileSync } from "node:fs";
import { ts } from "ts-morph";
import { expect, test } from "vitest";
import { columns, compile, IMPORTS } from "../compile.ts";

const DECLARATIONS = `
import type { Remote } from "./barrel.ts";
import type { Packaged } from "some-package";
interface Base { z: Int; m: string }
interface Derived extends Base { a: boolean; m: "x" | "y" }
interface Other { k: number }
interface Both extends Other, Base { b: string }
interface Merged { y: string }
interface Merged { x: string }
interface Box<T> { value: T; more?: T[] }
interface IntBox extends Box<Int> { label: string }
type Alias = Omit<Derived, "m">;
type DeepReadonly<T> = T extends object ? { readonly [K in keyof T]: DeepReadonly<T[K]> } : T;
type Prefixed<T> = { [K in keyof T as \`my_\${K & string}\`]: T[K] };
declare const brand: unique symbol;
type UserId = string & { readonly [brand]: "user" };
type Cents = Int & { readonly __unit: "cents" };
type Code = \`a\${number}\`;
class Counter { count = 0; next() {} }
enum Color { Red = "red", Blue = "blue" }
enum Level { Low, High }
const enum Only { One = 1 }
enum Access { Read = 1 << 0, Write = 1 << 1 }
const sample = { w: 1, c: "c", nested: { on: true } };
interface Square { side: number; kind: "square" }
interface Circle { kind: "circle"; radius: number }
interface Tree { label: string; children: Tree[] }
interface List { head: Int; tail: List | null }
type Expr = { op: "n"; n: number } | Add | { op: "neg"; of: Expr | undefined };
interface Add { op: "add"; left: Expr; right: Expr }
interface Author { books: Book[] }
interface Book { author?: Author }
interface Linked { links: { previous?: Linked } }
type Syntax = X | Y | Z;
interface X { type: "x"; a?: Y; c?: Syntax }
interface Y { type: "y"; a?: Y; b?: Z[] }
interface Z { type: "z"; a?: Y; b?: Z[]; c?: Syntax }
type Nest = Nest[];
interface Folder { [name: string]: Folder }
type Result<T> = { ok: true; value: T } | { ok: false; error: string };
`;

// The type, its columns, and values of it.
const CASES = [
  [
    "{ a: number; b: Float; c: Int; d: Short; e: Byte }",
    "a:double b:float c:int d:smallint e:tinyint",
    "{ a: -0, b: 0.5, c: -1, d: -2, e: -3 }",
  ],
  [
    "{ a: bigint; b: boolean; c: string; d: Uint8Array; e: Date }",
    "a:bigint b:boolean c:string d:binary e:timestamp",
    '{ a: -1n, b: true, c: "é", d: new Uint8Array([1]), e: new Date(-1) }',
  ],
  ["Derived", "z:int m:string a:boolean", '{ z: 1, m: "x", a: true }'],
  ["Both", "k:double z:int m:string b:string", '{ k: 1, z: 1, m: "", b: "" }'],
  ["Merged", "y:string x:string", '{ y: "", x: "" }'],
  ["Base & Other", "z:int m:string k:double", '{ z: 1, m: "", k: 1 }'],
  ["Other & Base", "k:double z:int m:string", '{ z: 1, m: "", k: 1 }'],
  [
    "Box<Box<Short>>",
    "value:struct<value:smallint,more:array<smallint>> more:array<struct<value:smallint,more:array<smallint>>>?",
    "{ value: { value: 1, more: [2] } }",
  ],
  ["IntBox", "value:int more:array<int>? label:string", '{ value: 1, label: "" }'],
  ['Pick<Derived, "a" | "z">', "z:int a:boolean", "{ z: 1, a: true }"],
  ["Alias", "z:int a:boolean", "{ z: 1, a: true }"],
  ['Omit<Other & Derived, "m">', "k:double z:int a:boolean", "{ k: 1, z: 1, a: true }"],
  ["Partial<Derived>", "z:int? m:string? a:boolean?", "{}, { a: false }"],
  ["Partial<Counter>", "count:double?", "{ count: 1 }"],
  ['Pick<Counter, "count">', "count:double", "{ count: 1 }"],
  ["Required<Box<string>>", "value:string more:array<string>", '{ value: "", more: [] }'],
  ["Readonly<Derived>", "z:int m:string a:boolean", '{ z: 1, m: "y", a: true }'],
  ["Prefixed<Derived>", "my_z:int my_m:string my_a:boolean", '{ my_z: 1, my_m: "y", my_a: true }'],
  [
    "DeepReadonly<{ at: Date; tags: Set<string>; xs: string[] }>",
    "at:timestamp tags:array<string> xs:array<string>",
    '{ at: new Date(0), tags: new Set(["a"]), xs: [] }',
  ],
  ['Record<"b" | "a", Int>', "a:int b:int", "{ a: 1, b: 2 }"],
  ["typeof sample", "w:double c:string nested:struct<on:boolean>", "sample"],
  ["NoInfer<Other>", "k:double", "{ k: 1 }"],
  ["Remote", "far:int", "{ far: 1 }"],
  ["Packaged", "since:timestamp size:smallint", "{ since: new Date(0), size: 1 }"],
  [
    "{ id: UserId; price: Cents; code: Code; loud: Uppercase<string> }",
    "id:string price:int code:string loud:string",
    '{ id: "u" as UserId, price: 1 as Cents, code: "a1", loud: "A" }',
  ],
  ["{ k: Int } & { readonly [brand]: 1 }", "k:int", "{ k: 1 } as never"],
  ["string[] & { __sorted?: true }", "value:array<string>", '["a"]'],
  [
    "{ c: Color; l: Level; o: Only; n: 1 | 2; b: 1n | -2n; t: true }",
    "c:string l:double o:double n:double b:bigint t:boolean",
    "{ c: Color.Red, l: Level.High, o: Only.One, n: 2, b: -2n, t: true }",
  ],
  ["Access", "value:double", "Access.Read | Access.Write"],
  ["[string, Int]", "_1:string _2:int", '["a", 1]'],
  ["readonly [name: string, age?: Int]", "_1:string _2:int?", '["a"], ["a", 1]'],
  ["[string, ...string[]]", "value:array<string>", '["a", "b"]'],
  ["[]", "", "[]"],
  ["ReadonlyArray<Int | null>", "value:array<int>", "[1, null]"],
  ["RegExpMatchArray", "value:array<string>", '["a"]'],
  ["ReadonlySet<Date>", "value:array<timestamp>", "new Set([new Date(5)])"],
  ["Map<[Int, Int], string | undefined>", "value:map<struct<_1:int,_2:int>,string>", "new Map([[[1, 2], undefined]])"],
  ["Record<string, Other>", "value:map<string,struct<k:double>>", '{ ["__proto__"]: { k: 1 } }'],
  ["Record<number, boolean>", "value:map<string,boolean>", "{ 1: true }"],
  ["{ total: number; [key: string]: number }", "value:map<string,double>", "{ total: 1, other: 2 }"],
  [
    "Square | Circle",
    "kind:string radius:double? side:double?",
    '{ kind: "circle", radius: 1 }, { side: 2, kind: "square" }',
  ],
  [
    "Circle | Square | null",
    "value:struct<kind:string,radius:double,side:double>?",
    'null, { kind: "circle", radius: 1 }',
  ],
  ["Result<Int[]>", "ok:boolean error:string? value:array<int>?", '{ ok: true, value: [1] }, { ok: false, error: "" }'],
  [
    '{ t: 1; v: string } | { t: 2 | 3; v: Other } | { t: 4; v: "x" | null }',
    "t:double v:string? v_2:struct<k:double>?",
    '{ t: 1, v: "" }, { t: 3, v: { k: 1 } }, { t: 4, v: null }',
  ],
  ['{ t: "a"; n: Int } | { t: "b"; n: number }', "t:string n:double?", '{ t: "a", n: 1 }, { t: "b", n: 0.5 }'],
  [
    '{ t: "a"; s: 1; x: Int } | { t: "a"; s: 2; y: Int } | { t: "b" }',
    "t:string s:double? x:int? y:int?",
    '{ t: "a", s: 2, y: 1 }, { t: "b" }',
  ],
  [
    "{ data: Int; error: null } | { data: null; error: string }",
    "data:int? error:string?",
    '{ data: null, error: "" }',
  ],
  [
    "Base & (Square | Circle)",
    "kind:string z:int? m:string? radius:double? side:double?",
    '{ z: 1, m: "", kind: "square", side: 1 }',
  ],
  ["Tree", "label:string children:array<binary>", '{ label: "a", children: [{ label: "b", children: [] }] }'],
  [
    "Tree[]",
    "value:array<struct<label:string,children:array<binary>>>",
    '[{ label: "a", children: [{ label: "b", children: [] }] }]',
  ],
  ["List", "head:int tail:binary?", "{ head: 1, tail: { head: 2, tail: null } }"],
  [
    "Expr",
    "op:string left:binary? right:binary? n:double? of:binary?",
    '{ op: "add", left: { op: "n", n: 1 }, right: { op: "neg", of: undefined } }',
  ],
  [
    "Add",
    "op:string left:binary right:binary",
    '{ op: "add", left: { op: "add", left: { op: "n", n: 1 }, right: { op: "n", n: 2 } }, right: { op: "n", n: 3 } }',
  ],
  ["Author", "books:array<binary>", "{ books: [{ author: { books: [{}] } }] }"],
  ["Book", "author:binary?", "{ author: { books: [{}] } }"],
  [
    "{ one: Tree; many: Tree[] }",
    "one:struct<label:string,children:array<binary>> many:array<struct<label:string,children:array<binary>>>",
    '{ one: { label: "", children: [] }, many: [] }',
  ],
  ["Linked", "links:struct<previous:binary>", "{ links: { previous: { links: {} } } }"],
  [
    "Syntax",
    "type:string a:binary? c:binary? b:array<binary>?",
    '{ type: "x", a: { type: "y", b: [{ type: "z", c: { type: "x" } }] } }',
  ],
  ["Nest", "value:array<binary>", "[[], [[]]]"],
  ["Folder", "value:map<string,binary>", "{ a: { b: {} } }"],
  [
    "{ a: string | null; b: string | undefined; c?: string; d: null }",
    "a:string? b:string? c:string? d:void?",
    "{ a: null, b: undefined, d: null }",
  ],
  [
    "{ constructor?: string; toString: Int; class: 1; value: 2; row: 3; out?: 4 }",
    "constructor:string? toString:int class:double value:double row:double out:double?",
    "{ toString: 1, class: 1, value: 2, row: 3, out: 4 } as never",
  ],
  ["string", "value:string", '""'],
  ["Int | undefined", "value:int?", "undefined, 1"],
];

// As another copy of clearset ships them.
const builtBrands = ts.transpileDeclaration(
  readFileSync(new URL("../../../src/runtime/schema/brands.ts", import.meta.url), "utf8"),
  {},
).outputText;

const program = (cases, preamble = "") => ({
  "main.ts": `${IMPORTS}${preamble}${DECLARATIONS}
    const of = <T>(encoder: Encoder<T>, ...values: NoInfer<T>[]) => ({ encoder, values });
    export const cases = [${cases.map(([type, , values]) => `of(encoderFor<${type}>(), ${values})`).join(",\n")}];`,
  "barrel.ts": 'export type { Far as Remote } from "./far.ts";',
  "far.ts": 'import type { Int as Whole } from "clearset"; export interface Far { far: Whole }',
  "node_modules/some-package/index.d.ts":
    'export interface Packaged { since: Date; size: import("./brands.js").Short }',
  "node_modules/some-package/brands.d.ts": builtBrands,
});

const compiled = compile(program(CASES));
const { cases } = compiled.run();
const typeErrors = compiled.typeErrors();

test("the cases are valid TypeScript", () => expect(typeErrors).toEqual([]));

test.each(CASES.map(([type, expected], index) => [type, expected, cases[index]]))(
  "%s",
  (_, expected, { encoder, values }) => {
    expect(columns(encoder)).toBe(expected);
    for (const value of values) expect(encoder.decode(encoder.encode(value))).toStrictEqual(value);
    expect(encoder.decodeMany(encoder.encodeMany(values))).toStrictEqual(values);
  },
);

test("bytes do not depend on what else is in the program, or on its order", () => {
  // The checker orders unions, and so the keys of `Pick` and `Record`, by when it first met each member.
  const earlier = `export const first = encoderFor<{ keys: "a" | "k" | "m" | "z" | "b" | "square" | 4 | undefined extends 0 ? 0 : 1; shape: Circle }>();`;
  const reversed = compile(program(CASES.toReversed(), earlier)).run().cases.toReversed();
  for (const [index, { encoder, values }] of cases.entries()) {
    expect(reversed[index].encoder.encodeMany(values), CASES[index][0]).toEqual(encoder.encodeMany(values));
  }
});

test("types that all lead to one another have a small schema", () => {
  const kinds = Array.from({ length: 40 }, (_, n) => n);
  const nodes = kinds.map(
    (n) => `interface N${n} { type: ${n}; a?: N${(n + 1) % 40}; b?: N${(n * 7 + 3) % 40}[]; c?: Any }`,
  );
  const source = `${nodes.join("\n")}\ntype Any = ${kinds.map((n) => `N${n}`).join(" | ")};`;
  const { encoder } = compile(`${source}\nexport const encoder = encoderFor<N0>();`).run();
  const value = { type: 0, a: { type: 1, c: { type: 9, a: { type: 10 } } } };
  const bytes = encoder.encodeMany([value]);
  expect(bytes.length).toBeLessThan(30_000);
  expect(encoder.decodeMany(bytes)).toStrictEqual([value]);
});

test("the files that declare a type are consulted", () => {
  expect(compiled.consulted.filter((file) => /program\/(far|node_modules)/.test(file))).toHaveLength(3);
});
