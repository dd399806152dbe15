import { expect, test } from "vitest";
import { columns, compile } from "../compile.ts";

// A lambda, and the columns of its result. Each runs on both rows, and must give what it gives on an array.
const CASES = [
  ["(p) => p.id", "value:int"],
  ["(p) => ({ z: p.name, a: p.id, half: p.id / 2 })", "z:string a:int half:double"],
  ["(p) => ({ first: true, ...p.home, last: 1, zip: 'x' })", "first:boolean zip:string city:string last:double"],
  ["({ scores, home, small, nick, ...rest }) => rest", "id:int name:string"],
  ["(p) => ({ ...(p.id > 1 ? { b: 1 } : {}), a: 1 })", "b:double? a:double"],
  ["(p) => ({ ...(p.id > 1 && { b: 1 }), a: 1 })", "b:double? a:double"],
  ["(p) => (p.id > 1 ? 'big' : 'small')", "value:string"],
  ["(p) => (p.id > 1 ? p.id : 0.5)", "value:double"],
  ["(p) => (p.id > 1 ? p.id : p.small)", "value:int"],
  ["(p) => (p.id > 1 ? { v: p.id } : { v: 0.5 })", "v:double"],
  ["(p) => [p.id, 0.5]", "value:array<double>"],
  ["(p) => p.nick?.length", "value:double?"],
  ["(p) => (p.id > 1 ? p.home : null)", "value:struct<zip:int,city:string>?"],
  ["(p) => (p.id > 1 ? { a: 1 } : { a: 2, b: 'x' })", "a:double b:string?"],
  ["(p) => (p.id > 1 ? { b: 1, n: null } : { a: 2, n: 'x' })", "b:double? n:string? a:double?"],
  ["(p) => (p.id > 1 ? { o: { a: 1 } } : { o: { b: 1 } })", "o:struct<a:double,b:double>"],
  ["(p) => (p.id > 1 ? { ...p.home, a: 1 } : { ...p.home, b: 1 })", "zip:int city:string a:double? b:double?"],
  ["(p) => (p.id > 1 ? { k: 'y' as const, y: 1 } : { k: 'x' as const, x: '' })", "k:string x:string? y:double?"],
  ["(p) => (p.id > 1 ? ({ n: 1, k: 'y' } as const) : ({ n: 2, k: 'x' } as const))", "n:double k:string"],
  ["(p) => (p.id > 1 ? ([1, 'a'] as const) : ([2, 'b'] as const))", "_1:double _2:string"],
  ["(p) => (p.id > 1 ? ([] as const) : ([p.name] as const))", "_1:string?"],
  [
    "(p) => ({ id: p.id, none: [], nothing: null, gone: undefined })",
    "id:int none:array<void> nothing:void? gone:void?",
  ],
  ["(p) => (p.id > 1 ? [] : p.scores)", "value:array<int>"],
  ["(p) => (p.id > 1 ? {} : { [p.name]: 1 })", "value:map<string,double>"],
  ["(p) => Object.entries(p.home).map(([key]) => ({ key }))", "value:array<struct<key:string>>"],
  ["(p) => new Map(p.scores.map((score) => [score, p.name]))", "value:map<int,string>"],
  ["(p) => withTotal(p.home)", "zip:int city:string total:double"],
  ["(p) => { p.id; }", "value:void?"],
  // TypeScript infers `Int` for each of these.
  ["(p) => p.scores.reduce((a, b) => a + b / 2)", "value:double"],
  [
    "(p) => ({ id: p.id, ...p.home, mean: p.scores.reduce((a, b) => a + b / 2, p.id) })",
    "id:int zip:int city:string mean:double",
  ],
  ["(p) => { let n = p.id; n /= 2; return { n }; }", "n:double"],
  ["(p) => { let n = p.small; n++; return n; }", "value:double"],
  ["(p) => p.scores.concat([0.5])", "value:array<double>"],
  ["(p) => { const all = [...p.scores]; all.push(0.5); return all; }", "value:array<double>"],
  ["(p) => { const all = [...p.scores]; all.push(...[0.5]); return all; }", "value:array<double>"],
  ["(p) => { const all = [...p.scores]; all[0] = 0.5; return all; }", "value:array<double>"],
  ["(p) => second(p.small, p.home.zip)", "value:double"],
  ["(p) => halved(p)", "value:double"],
  ["() => mixed", "value:array<double>"],
  ["halved", "value:double"],
  // And here it is right, or was asked for.
  ["(p) => p.scores.filter((score) => score > 1.5).slice(0, 1)", "value:array<int>"],
  ["(p) => p.scores.find((score) => score > 1)", "value:int?"],
  ["(p) => (p.id * 2) as Int", "value:int"],
  ["(p): Int => p.scores.reduce((a, b) => a + b)", "value:int"],
];

const compiled = compile(`
  interface Person { id: Int; name: string; nick?: string; small: Byte; scores: Int[]; home: { zip: Int; city: string } }
  const rows: Person[] = [
    { id: 1, name: "a", small: 127, scores: [1, 3], home: { zip: 1000, city: "x" } },
    { id: 3, name: "b", nick: "bb", small: 0, scores: [5], home: { zip: 2000, city: "y" } },
  ];
  const second = <T>(_: T, b: T) => b;
  const withTotal = <T extends object>(row: T) => ({ ...row, total: 1 });
  function halved(p: Person) { let n = p.id; n = n / 2; return n; }
  const mixed = rows[0].scores.concat(0.5);
  const people = dataset(rows);
  export const cases = [${CASES.map(([lambda]) => `() => [people.map(${lambda}), rows.map(${lambda})]`).join(",\n")}];
  export const flattened = people.flatMap(function* (p) { yield* new Set(p.scores); });
`);

const typeErrors = compiled.typeErrors();

test("the cases are valid TypeScript", () => expect(typeErrors).toEqual([]));

test.each(CASES.map((entry, index) => [...entry, index]))("%s", async (_, expected, index) => {
  const [mapped, plain] = compiled.run().cases[index]();
  expect(columns(mapped)).toBe(expected);
  expect(await mapped.collect()).toStrictEqual(plain);
});

test("the items of an iterable", async () => {
  const { flattened } = compiled.run();
  expect([columns(flattened), await flattened.collect()]).toEqual(["value:int", [1, 3, 5]]);
});
