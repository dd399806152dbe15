import { describe, expect, test } from "vitest";
import { encoderType } from "../../../src/runtime/encoder/encoder.ts";
import { storeFunction } from "../../../src/runtime/encoder/store.ts";
import { sameType } from "../../../src/runtime/schema/compare.ts";
import { columns, compile, IMPORTS } from "../compile.ts";

// The declaration of `C`, its columns, an instance, and what `answer()` gives on a decoded copy.
const CASES = {
  "plain fields": [
    "class C { b = 1; a?: string; static s = Symbol(); answer() { return this.b + 1; } }",
    "b:double a:string?",
    "new C()",
    2,
  ],
  "parameter properties, whose constructor is not run": [
    "let runs = 0; class C { constructor(readonly x: Int, private y: Int) { runs++; } answer() { return [this.x + this.y, runs]; } }",
    "x:int y:int",
    "new C(1, 2)",
    [3, 1],
  ],
  "a base class and type arguments": [
    "class B<T> { constructor(public z: T) {} answer() { return this.z; } } class C extends B<Short> { a = true; }",
    "z:smallint a:boolean",
    "new C(5)",
    5,
  ],
  "a pair over a private field": [
    "class C { private _name = ''; private log: string[] = []; get name() { return this._name; } set name(v) { this._name = v; this.log.push(v); } answer() { return [this.name, this.log]; } }",
    "log:array<string> name:string",
    "Object.assign(new C(), { name: 'a' })",
    ["a", ["a"]],
  ],
  "a pair that copies": [
    "class C { private _xs = [1]; get xs() { return [...this._xs]; } set xs(v) { this._xs = [...v]; } answer() { return this._xs; } }",
    "xs:array<double>",
    "new C()",
    [1],
  ],
  "a getter over a private field": [
    "class C { constructor(private readonly _id: Int) {} get id() { return this._id; } answer() { return this._id; } }",
    "id:int",
    "new C(4)",
    4,
  ],
  "derived accessors": [
    "class C { first = 'Mary Ann'; last = 'Lee'; get full() { return this.first + ' ' + this.last; } set full(v) { [this.first, this.last] = v.split(' '); } get size() { return 2; } answer() { return this.full; } }",
    "first:string last:string",
    "new C()",
    "Mary Ann Lee",
  ],
  "a pair over a #private field": [
    "class C { #c = 0; get celsius() { return this.#c; } set celsius(v) { this.#c = v; } get kelvin() { return this.#c + 273; } set kelvin(v) { this.#c = v - 273; } answer() { return this.kelvin; } }",
    "celsius:double",
    "Object.assign(new C(), { celsius: 7 })",
    280,
  ],
  "#private fields and a constructor that needs them": [
    "class C { #n: string; readonly #id: Int; readonly #unit = 'kg'; constructor(key: Int, name: string, _flag?: symbol) { this.#id = key; this.#n = name.trim(); } get id() { return this.#id; } get name() { return this.#n; } set name(v) { this.#n = v; } answer() { return this.#n + this.#id + this.#unit; } }",
    "id:int name:string",
    "new C(3, 'a')",
    "a3kg",
  ],
  "a #private method, and an optional field with a default": [
    "class C { n?: number = 5; #twice() { return (this.n ?? 0) * 2; } answer() { return this.#twice(); } }",
    "n:double?",
    "Object.assign(new C(), { n: undefined })",
    0,
  ],
  "an inherited #private field": [
    "class B { #v = 0; get v() { return this.#v; } set v(v) { this.#v = v; } } class C extends B { w = 1; answer() { return this.v + this.w; } }",
    "v:double w:double",
    "Object.assign(new C(), { v: 2 })",
    3,
  ],
  "an auto-accessor": [
    "class C { accessor n = 1; answer() { return this.n; } }",
    "n:double",
    "Object.assign(new C(), { n: 9 })",
    9,
  ],
  "a class that holds itself": [
    "class C { constructor(public next: C | null) {} answer(): number { return 1 + (this.next?.answer() ?? 0); } }",
    "next:binary?",
    "new C(new C(null))",
    2,
  ],
  "a class expression": [
    "const C = class { n = 3; answer() { return this.n; } }; type C = InstanceType<typeof C>;",
    "n:double",
    "new C()",
    3,
  ],
  "Readonly of a class": [
    "class D { n = 3; answer() { return this.n; } } type C = Readonly<D>;",
    "n:double",
    "new D()",
    3,
  ],
  "a union of classes": [
    "class A { readonly kind = 'a'; answer() { return 1; } } class B { readonly kind = 'b'; n = 2; answer() { return this.n; } } type C = A | B;",
    "kind:string n:double?",
    "new B()",
    2,
  ],
};

describe("members", () => {
  const entries = Object.entries(CASES);
  const bodies = entries.map(
    ([, [declaration, , instance]]) => `() => { ${declaration}; return [encoderFor<C>(), ${instance}]; }`,
  );
  const compiled = compile(`export const cases = [${bodies.join(",\n")}];`);

  const typeErrors = compiled.typeErrors();

  test("the cases are valid TypeScript", () => expect(typeErrors).toEqual([]));

  test.each(entries.map(([name, [, expected, , answer]], index) => [name, expected, answer, index]))(
    "%s",
    (_, expected, answer, index) => {
      const [encoder, instance] = compiled.run().cases[index]();
      const bytes = encoder.encode(instance);
      expect(columns(encoder)).toBe(expected);
      for (const copy of [encoder.decode(bytes), storeFunction(encoderType(encoder), "")(instance)]) {
        expect(Object.getPrototypeOf(copy)).toBe(Object.getPrototypeOf(instance));
        expect(copy.answer()).toEqual(answer);
      }
      expect(encoder.view(bytes).answer()).toEqual(answer);
    },
  );
});

describe("reaching a class", () => {
  class Packaged {}
  const { found, expected, local, encoders } = compile(
    {
      "main.ts": `${IMPORTS}
        import type { TypeOnly, Space } from "./models.ts";
        import type Default from "./default.ts";
        import type { Hidden } from "./types-barrel.ts";
        import type { Holder } from "./holder.ts";
        import { elsewhere } from "./elsewhere.ts";
        export { expected } from "./expected.ts";
        const copy = <T>(encoder: Encoder<T>, value: unknown = { n: 1 }) => encoder.decode(encoder.encode(value as T));
        const early = encoderFor<Late>();
        export class Late { n = 0; self() { return copy(encoderFor<this>()); } }
        class Map { n = 0; }
        function shadowing() { const Late = 0; return copy(early) && copy(encoderFor<Late>()); }
        
        export function local() { class Late { n = 0; } return [Late, copy(encoderFor<{ n: Late }>(), { n: { n: 1 } }).n]; }
        const held = copy(encoderFor<Holder>(), { far: { n: 1 }, packaged: { n: 1 } });
        export const encoders = [encoderFor<TypeOnly>(), elsewhere.encoder];
        export const found = {
          late: copy(early), shadowed: shadowing(), self: new Late().self(), global: copy(encoderFor<Map>()),
          typeOnly: copy(encoderFor<TypeOnly>()), inner: copy(encoderFor<Space.Inner>()), byDefault: copy(encoderFor<Default>()),
          hidden: copy(encoderFor<Hidden>()), far: held.far, packaged: held.packaged,
        };`,
      "models.ts": "export class TypeOnly { n = 0 } export namespace Space { export class Inner { n = 0 } }",
      "default.ts": "export default class { n = 0 }",
      "types-barrel.ts": 'export type { Hidden } from "./deep/far.ts"; export type * from "./deep/far.ts";',
      "deep/far.ts": "export class Hidden { n = 0 } class Far { n = 0 } export { Far as Renamed };",
      "holder.ts":
        'import type { Renamed } from "./deep/far.ts"; import type { Packaged } from "some-package"; export interface Holder { far: Renamed; packaged: Packaged }',
      "elsewhere.ts": `${IMPORTS} import type { TypeOnly } from "./models.ts"; export const elsewhere = { encoder: encoderFor<TypeOnly>() };`,
      "expected.ts": `import { TypeOnly, Space } from "./models.ts"; import D from "./default.ts"; import { Hidden, Renamed } from "./deep/far.ts";
        export const expected = { typeOnly: TypeOnly, inner: Space.Inner, byDefault: D, hidden: Hidden, far: Renamed };`,
      "node_modules/some-package/index.d.ts":
        "export declare class Packaged { private _n; get n(): number; set n(v: number); }",
    },
    { modules: { "some-package": { Packaged } } },
  ).run();

  test.each(["typeOnly", "inner", "byDefault", "hidden", "far"])("from another file: %s", (name) => {
    expect(found[name].constructor).toBe(expected[name]);
  });

  test("from a package that this file does not import", () => expect(found.packaged).toBeInstanceOf(Packaged));

  test.each(["late", "shadowed", "self"])("at the top of this file: %s", (name) => {
    expect(found[name].self).toBeTypeOf("function");
  });

  test("named like a global", () => expect({ ...found.global }).toEqual({ n: 1 }));

  test("in a function, anew for each call", () => {
    for (const [Local, instance] of [local(), local()]) expect(instance.constructor).toBe(Local);
  });

  test("as the same type from two files", () => expect(sameType(...encoders.map(encoderType))).toBe(true));
});
