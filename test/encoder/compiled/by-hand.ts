import { expect, test } from "vitest";
import { Encoders as E, encoderType } from "../../../src/runtime/encoder/encoder.ts";
import { treeString } from "../../../src/runtime/schema/describe.ts";
import { compile } from "../compile.ts";

test("TypeScript infers the type of what is built, and of a view", () => {
  const { typeErrors } = compile(`
    const E = Encoders;
    type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
    const is = <Wanted>() => <T>(_: Encoder<T>, ...proof: Same<T, Wanted> extends true ? [] : [never]) => proof;
    class Point { x = 0; norm() { return this.x; } }
    interface Tree { children: Tree[] }

    is<{ id: Int; nick?: string | undefined; at: Date | null }>()(E.struct({ id: E.int, nick: E.optional(E.string), at: E.nullable(E.timestamp) }));
    is<[string, number[]]>()(E.tuple(E.string, E.array(E.double)));
    is<Map<bigint, Set<"a" | "b">>>()(E.map(E.bigint, E.set(E.literal("a", "b"))));
    is<Record<string, Uint8Array>>()(E.record(E.binary));
    is<{ k: 1 } | { k: 2; on: boolean }>()(E.union("k", E.struct({ k: E.literal(1) }), E.struct({ k: E.literal(2), on: E.boolean })));
    is<Point>()(E.class(Point, { x: E.double }));
    is<Tree>()(E.recursive<Tree>((tree) => E.struct({ children: E.array(tree) })));
    const declared: Encoder<{ id: number; nick?: string }> = E.struct({ id: E.int, nick: E.optional(E.string) });
    const bytes = new Uint8Array();
    const read: [number, string, number[], number | null] = [
      declared.view(bytes).id, E.tuple(E.int, E.string).view(bytes)[1], E.array(E.int).view(bytes).value, E.nullable(E.int).view(bytes).value,
    ];
    const brands: [Int, Short, Byte, Float, number] = [1, 1 as Int, 1 as Short, 1 as Byte, 1 as Float];

    // @ts-expect-error: a wrong field
    E.class(Point, { y: E.double });
    // @ts-expect-error: a wrong encoder
    E.class(Point, { x: E.string });
    // @ts-expect-error: a wrong value
    declared.encode({ id: "1" });
    // @ts-expect-error: a view is read-only
    declared.view(bytes).id = 1;
    // @ts-expect-error: an encoder of another type
    dataset([{ name: "a" }], declared);
  `);
  expect(typeErrors()).toEqual([]);
});

class Account {
  #id;
  constructor(id) {
    this.#id = id;
  }
  get id() {
    return this.#id;
  }
}

test("a class with #private members is made by its constructor", () => {
  const encoder = E.class(Account, { id: E.int }, ["id"]);
  expect(encoder.decode(encoder.encode(new Account(7))).id).toBe(7);
});

test.each([
  [() => E.struct({ a: "int" }), 'The field "a" needs an encoder'],
  [() => E.struct(E.int), "needs an encoder"],
  [() => E.array(String), "Expected an encoder"],
  [() => E.literal(), "one or more"],
  [() => E.literal("a", 1), "all of one kind"],
  [() => E.union("k", E.struct({ k: E.string })), "is an Encoders.literal"],
  [() => E.union("k", E.struct({ k: E.literal(1) }), E.struct({ k: E.literal(1) })), "different in each"],
  [() => E.class({}, {}), "takes a class"],
  [() => E.class(Account, { id: E.int }), "Account.id has no setter"],
  [() => E.class(Account, { id: E.int }, ["key"]), '"key" is not among the fields'],
  [() => E.recursive((self) => self), "must build an object or a collection"],
])("a mistake is explained: %s", (build, message) => expect(build).toThrow(message));

test("a schema prints as Spark's does", () => {
  const encoder = E.tuple(E.bigint, E.nullable(E.map(E.short, E.array(E.optional(E.struct({ n: E.int }))))));
  expect(encoder.schema.fields).toEqual([
    { name: "_1", type: "bigint", nullable: false },
    { name: "_2", type: "map<smallint,array<struct<n:int>>>", nullable: true },
  ]);
  expect(treeString(encoderType(encoder)).split("\n")).toEqual([
    "root",
    " |-- _1: long (nullable = false)",
    " |-- _2: map (nullable = true)",
    " |    |-- key: short",
    " |    |-- value: array (valueContainsNull = false)",
    " |    |    |-- element: struct (containsNull = true)",
    " |    |    |    |-- n: integer (nullable = false)",
  ]);
});
