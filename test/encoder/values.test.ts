import { inspect } from "node:util";
import { runInNewContext } from "node:vm";
import { describe, expect, test } from "vitest";
import { decodeRows, RowBuffer, rowDecoder } from "../../src/runtime/encoder/buffer.ts";
import { Encoders as E, encoderFor, encoderType } from "../../src/runtime/encoder/encoder.ts";
import { MAX_DEPTH } from "../../src/runtime/encoder/row/layout.ts";
import { emitStore, storeFunction } from "../../src/runtime/encoder/store.ts";

function inlineStore(type) {
  const values = [];
  const code = emitStore("x", type, "", (value) => `values[${values.push(value) - 1}]`);
  return (value) => new Function("values", "x", `return ${code}`)(values, value);
}

/** The three ways in which a value gets stored. They must agree. */
const waysToStore = (encoder) => [
  (value) => encoder.decode(encoder.encode(value)),
  storeFunction(encoderType(encoder), ""),
  inlineStore(encoderType(encoder)),
];

const list = E.recursive((self) => E.struct({ next: E.nullable(self) }));
const chain = (length) => Array.from({ length }).reduce((next) => ({ next }), null);
const shape = E.union(
  "kind",
  E.struct({ kind: E.literal("dot") }),
  E.struct({ kind: E.literal("line"), length: E.int }),
);

describe("a bad value is refused, with its path", () => {
  const cycle = { next: { next: null } };
  cycle.next.next = cycle.next;

  test.each([
    [E.struct({ a: E.string }), {}, "a: it is missing (undefined); expected a string"],
    [E.struct({ valueOf: E.string }), {}, "valueOf: it is missing"],
    [E.struct({ a: E.nullable(E.int) }), {}, "a: it is missing"],
    [E.optional(E.int), null, 'got null. If it may be null, add "| null"'],
    [
      E.struct({ items: E.array(E.struct({ "unit price": E.double })) }),
      { items: [{ "unit price": 1 }, { "unit price": "2" }] },
      'items[1]["unit price"]: expected a number, got "2"',
    ],
    [E.int, 1.5, "the value: expected an Int (a whole number from -2147483648 to 2147483647), got 1.5"],
    [E.int, 2 ** 31, "got 2147483648"],
    [E.int, Number.NaN, "got NaN"],
    [E.int, 1n, "got 1n"],
    [E.int, Symbol("s"), "got Symbol(s)"],
    [E.short, -32_769, "expected a Short"],
    [E.byte, 128, "expected a Byte"],
    [E.float, 1e39, "expected a Float"],
    [E.bigint, 2n ** 63n, "expected a bigint that fits in 64 signed bits"],
    [E.bigint, 1, "expected a bigint"],
    [E.boolean, 0, "expected a boolean, got 0"],
    [E.timestamp, new Date(Number.NaN), "got an invalid Date"],
    [E.timestamp, "2020-01-01", "expected a valid Date"],
    [E.string, "a\ud800", "lone surrogate"],
    [E.string, `${"a".repeat(100)}\udc00`, "lone surrogate"],
    [E.record(E.int), { "\ud800": 1 }, "keys()[0]: expected a string"],
    [E.binary, [1], "expected a Uint8Array, got an array of 1"],
    [E.literal("a", "b"), "c", 'expected one of "a", "b", got "c"'],
    [E.array(E.int), Object.assign([], { 1: 1 }), "[0]: it is missing"],
    [E.array(E.int), new Set(), "expected an array, got an instance of Set"],
    [E.set(E.int), [], "expected a Set"],
    [E.map(E.string, E.int), new Map([["k", 0.5]]), 'get("k"): expected an Int'],
    [E.record(E.int), new Map(), "expected a plain object, got an instance of Map"],
    [E.record(E.int), { k: null }, "k: expected an Int"],
    [E.tuple(E.int), [1, 2], "expected an array of 1, got an array of 2"],
    [E.tuple(E.int, E.int), [1], "[1]: it is missing"],
    [E.struct({}), "text", "expected an object"],
    [shape, { kind: "cube" }, 'kind: expected one of "dot", "line", got "cube"'],
    [shape, { kind: "line" }, "length: it is missing"],
    [list, cycle, "next.next: it is a cycle back to next"],
    [list, chain(MAX_DEPTH + 2), "nested more than 2048 levels deep"],
    [list, chain(100_000), "nested more than 2048 levels deep"],
  ])("%#: $2", (encoder, value, message) => {
    for (const store of waysToStore(encoder)) expect(() => store(value)).toThrow(message);
  });

  test("and the path is a property of the error", () => {
    expect(() => E.struct({ a: E.array(E.int) }).encode({ a: [0.5] })).toThrow(
      expect.objectContaining({ name: "StoreError", path: "a[0]" }),
    );
  });
});

describe("a good value", () => {
  const shared = { next: null };
  const foreign = runInNewContext("[new Date(5), new Uint8Array([1]), new Map([[1, 2]]), new Set([1]), { a: 1 }]");

  test.each([
    ["-0 in an Int is 0", E.int, -0, 0],
    ["-0 in a Byte is 0", E.byte, -0, 0],
    ["-0 in a Float stays", E.float, -0, -0],
    ["a Float is rounded", E.float, 0.1, Math.fround(0.1)],
    ["an infinite Float stays", E.float, -Infinity, -Infinity],
    ["extra properties are dropped", E.struct({ a: E.int }), { a: 1, b: 2 }, { a: 1 }],
    ["an optional key that is undefined is left out", E.struct({ a: E.optional(E.int) }), { a: undefined }, {}],
    ["with both allowed, undefined is null", E.optional(E.nullable(E.int)), undefined, null],
    ["a Buffer is a Uint8Array", E.binary, Buffer.from([1]), new Uint8Array([1])],
    ["the ends of time", E.array(E.timestamp), [new Date(8.64e15), new Date(-8.64e15), new Date(8.64e15 - 1)]],
    ["an object met twice is no cycle", E.array(list), [shared, shared]],
    ["long text of every width", E.array(E.string), ["a", "é", "€", "😀"].map((char) => char.repeat(30_000))],
    [
      "objects from another realm",
      E.tuple(E.timestamp, E.binary, E.map(E.int, E.int), E.set(E.int), E.record(E.int)),
      foreign,
      [new Date(5), new Uint8Array([1]), new Map([[1, 2]]), new Set([1]), { a: 1 }],
    ],
  ])("%s", (_, encoder, value, expected = value) => {
    for (const store of waysToStore(encoder)) expect(store(value)).toStrictEqual(expected);
  });

  test("may be nested to the limit", () => {
    const length = (node) => (node ? 1 + length(node.next) : 0);
    for (const store of waysToStore(list)) expect(length(store(chain(MAX_DEPTH + 1)))).toBe(MAX_DEPTH + 1);
  });

  test("shares nothing with its bytes", () => {
    const bytes = Buffer.from(E.binary.encode(new Uint8Array([1])));
    const decoded = E.binary.decode(bytes);
    bytes.fill(0);
    expect([...decoded]).toEqual([1]);
  });
});

describe("rows that share memory", () => {
  const pair = E.struct({ text: E.string, n: E.int });
  const row = (n) => ({ text: "é".repeat(n % 700), n });

  test("do not disturb each other, nor does a failed row disturb the next", () => {
    const all = Array.from({ length: 2000 }, (_, n) => {
      if (n % 97 === 0) expect(() => pair.encode({ text: "x".repeat(99), n: 0.5 })).toThrow();
      return pair.encode(row(n));
    });
    expect(all.map(pair.decode)).toEqual(all.map((_, n) => row(n)));
  });

  test("survive a getter that encodes, and let its error through", () => {
    expect(
      pair.decode(
        pair.encode({
          text: "a",
          get n() {
            return pair.encode(row(9)).length;
          },
        }),
      ),
    ).toEqual({ text: "a", n: 48 });
    expect(() =>
      pair.encode({
        get text() {
          throw new RangeError("mine");
        },
      }),
    ).toThrow("mine");
  });

  test("survive the transfer of an earlier row's buffer", () => {
    const { buffer } = pair.encode(row(1));
    structuredClone(buffer, { transfer: [buffer] });
    expect(pair.decode(pair.encode(row(2)))).toEqual(row(2));
  });

  test("in a RowBuffer, are as `encode` writes them, after a failure or `clear` too", () => {
    const type = encoderType(pair);
    const buffer = new RowBuffer(type);
    buffer.append(row(699));
    buffer.clear();
    expect(() => buffer.append({ text: "x".repeat(99), n: 0.5 })).toThrow("Cannot store n");
    const [first, second] = [buffer.append(row(1)), buffer.append(row(2))];
    expect([...buffer.bytes()]).toEqual([...pair.encode(row(1)), ...pair.encode(row(2))]);
    expect(rowDecoder(type)(buffer.bytes(), first, second)).toEqual(row(2));
    expect(decodeRows(type, buffer.bytes(), 2)).toEqual([row(1), row(2)]);
  });
});

describe("bad bytes are refused", () => {
  const words = (...values) => new Uint8Array(Int32Array.from(values).buffer);

  test.each([
    ["a required null", E.int, words(1, 0, 0, 0), "required is null"],
    ["a null item", E.array(E.int), E.array(E.nullable(E.int)).encode([null]), "required is null"],
    ["an array of a billion items", E.array(E.byte), words(0, 0, 8, 16, 1e9, 0), "truncated"],
    [
      "two slots that share their data",
      E.tuple(E.string, E.string),
      words(0, 0, 1, 24, 1, 24, 65, 0),
      "offset or a size is wrong",
    ],
    ["a row that contains itself", list, words(0, 0, 16, 0), "offset or a size is wrong"],
    [
      "rows nested too deeply",
      list,
      words(...Array.from({ length: 5000 }, () => [0, 0, 16, 16]).flat()),
      "nested more than",
    ],
    ["invalid UTF-8", E.string, E.binary.encode(new Uint8Array([0xed, 0xa0, 0x80])), "not valid UTF-8"],
    ["a boolean of 2", E.boolean, E.byte.encode(2), "neither 0 nor 1"],
    ["an unknown literal", E.literal("a"), E.string.encode("b"), "not one that its type allows"],
    ["an unknown tag", shape, E.tuple(E.string, E.int).encode(["cube", 1]), "tag"],
    ["a time past a Date's range", E.timestamp, E.bigint.encode(2n ** 63n - 1n), "out of a Date's range"],
    ["an ArrayBuffer", E.int, new ArrayBuffer(16), "expected a Uint8Array, got ArrayBuffer"],
  ])("%s", (_, encoder, bytes, message) => expect(() => encoder.decode(bytes)).toThrow(message));
});

describe("a view", () => {
  const encoder = E.struct({ name: E.string, n: E.int });

  test("reads in place, and only what it is asked for", () => {
    const bytes = encoder.encode({ name: "a", n: 1 });
    const view = encoder.view(bytes);
    bytes[16] = 2;
    bytes[24] = 0xff;
    expect(view.n).toBe(2);
    expect(() => view.name).toThrow("not valid UTF-8");
  });

  test("shows its fields in JSON and in the console", () => {
    const view = encoder.view(encoder.encode({ name: "a", n: 1 }));
    expect([JSON.stringify(view), inspect(view)]).toEqual(['{"name":"a","n":1}', "{ name: 'a', n: 1 }"]);
  });

  test("refuses bytes that lack its slots", () => expect(() => encoder.view(new Uint8Array(16))).toThrow("truncated"));

  test("of a union has no fields of other variants", () =>
    expect(shape.view(shape.encode({ kind: "dot" })).length).toBeUndefined());
});

test("without the compiler, encoderFor says how to set it up", () => {
  expect(() => encoderFor()).toThrow(/needs the clearset compiler.*clearset run/);
});
