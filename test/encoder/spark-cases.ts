import { Encoders as E, encoderOf } from "../../src/runtime/encoder/encoder.ts";

// As V8 can compute it: with the sign bit set.
const [negativeNaN] = new Float64Array(new BigUint64Array([0xfff8_0000_0000_0000n]).buffer);

const SCALARS = {
  boolean: [E.boolean, [true, false]],
  byte: [E.byte, [-128, 127, -1]],
  short: [E.short, [-32_768, 32_767, -1]],
  int: [E.int, [-(2 ** 31), 2 ** 31 - 1, -1]],
  float: [E.float, [1.5, -0, negativeNaN, Number.POSITIVE_INFINITY]],
  double: [E.double, [0.1, -0, negativeNaN, Number.MIN_VALUE]],
  bigint: [E.bigint, [-(2n ** 63n), 2n ** 63n - 1n, -1n]],
  string: [E.string, ["", "eight ch", "\uFEFFé😀", "a long string that is encoded by the platform, é"]],
  binary: [E.binary, [new Uint8Array(), new Uint8Array([0, 255, 1])]],
  timestamp: [E.timestamp, [new Date(-1), new Date(1_700_000_000_123), new Date(8.64e15 - 1), new Date(-8.64e15)]],
  void: [encoderOf({ kind: "void", absent: "null" }), [null]],
};

class Point {}
const wide = Array.from({ length: 70 }, (_, index) => index);

/** Encoders and rows whose bytes, as real Spark writes them, are in data/spark-rows.json. */
export const SPARK_CASES = {
  ...Object.fromEntries(
    Object.entries(SCALARS).flatMap(([name, [encoder, values]]) => [
      [name, [E.nullable(encoder), [...values, null]]],
      [`array of ${name}`, [E.array(E.nullable(encoder)), [[], [...values, null]]]],
    ]),
  ),
  person: [
    E.struct({ id: E.int, name: E.string, nick: E.optional(E.string), role: E.literal("a", "b"), salary: E.double }),
    [
      { id: -7, name: "Ada Lovelace", nick: "", role: "a", salary: 1e5 },
      { id: 1, name: "", role: "b", salary: 0 },
    ],
  ],
  "70 fields": [E.tuple(...wide.map(() => E.nullable(E.int))), [wide.map((n) => (n % 3 ? n : null))]],
  "70 items": [E.array(E.nullable(E.byte)), [wide.map((n) => (n % 3 ? n : null))]],
  "nested structs": [
    E.struct({
      a: E.nullable(E.struct({ b: E.string, c: E.class(Point, { x: E.float }) })),
      none: E.struct({}),
      z: E.string,
    }),
    [
      { a: { b: "b", c: Object.assign(new Point(), { x: 1 }) }, none: {}, z: "z" },
      { a: null, none: {}, z: "z" },
    ],
  ],
  "nested arrays": [
    E.array(E.nullable(E.array(E.tuple(E.string, E.set(E.short))))),
    [[[["a", new Set([1, 2])]], null, []]],
  ],
  maps: [
    E.struct({ byId: E.map(E.int, E.nullable(E.string)), byName: E.record(E.map(E.tuple(E.byte), E.boolean)) }),
    [
      {
        byId: new Map([
          [1, "one"],
          [-2, null],
        ]),
        byName: { a: new Map([[[1], true]]), b: new Map() },
      },
      { byId: new Map(), byName: {} },
    ],
  ],
  union: [
    E.union(
      "kind",
      E.struct({ kind: E.literal("a"), x: E.string, y: E.string }),
      E.struct({ y: E.string, x: E.int, kind: E.literal("b") }),
    ),
    [
      { kind: "a", x: "x", y: "y" },
      { y: "y", x: 1, kind: "b" },
    ],
  ],
};

export const hex = (bytes) => Buffer.from(bytes).toString("hex");
