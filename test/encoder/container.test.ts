import { describe, expect, test } from "vitest";
import { checksum } from "../../src/runtime/encoder/container/checksum.ts";
import { Encoders as E } from "../../src/runtime/encoder/encoder.ts";

const hex = (bytes) => Buffer.from(bytes).toString("hex");

/** Changes a container and mends its checksum, to reach the checks behind it. */
function forged(bytes, change) {
  const copy = Buffer.from(bytes);
  change(copy);
  copy.writeInt32LE(checksum(copy.subarray(16)), 12);
  return copy;
}

describe("format version 1", () => {
  const tree = E.recursive((self) => E.struct({ children: E.array(self) }));
  const encoder = E.struct({
    id: E.int,
    name: E.nullable(E.string),
    seen: E.map(E.string, E.timestamp),
    shape: E.union(
      "kind",
      E.struct({ kind: E.literal("dot"), size: E.byte }),
      E.struct({ kind: E.literal("text"), size: E.string }),
    ),
    tree,
  });
  const rows = [
    {
      id: 1,
      name: "Zoë",
      seen: new Map([["a", new Date(1_700_000_000_123)]]),
      shape: { kind: "dot", size: -2 },
      tree: { children: [{ children: [] }] },
    },
    { id: -1, name: null, seen: new Map(), shape: { kind: "text", size: "XL" }, tree: { children: [] } },
  ];
  // People have stored such bytes. Never change them: a new format gets a new version.
  const GOLDEN = `
    434c525301000000e00300001642b95a020000004d0200005b7b2274797065223a22737472756374222c226669656c6473223a5b7b226e61
    6d65223a226964222c2274797065223a22696e74227d2c7b226e616d65223a226e616d65222c2274797065223a22737472696e67222c226e
    756c6c61626c65223a747275657d2c7b226e616d65223a227365656e222c2274797065223a226d6170222c226b6579223a7b227479706522
    3a22737472696e67227d2c2276616c7565223a7b2274797065223a2274696d657374616d70227d7d2c7b226e616d65223a22736861706522
    2c2274797065223a22737472756374222c226669656c6473223a5b7b226e616d65223a226b696e64222c2274797065223a22737472696e67
    227d2c7b226e616d65223a2273697a65222c2274797065223a2274696e79696e74222c226e756c6c61626c65223a747275657d2c7b226e61
    6d65223a2273697a655f74657874222c2274797065223a22737472696e67222c226e756c6c61626c65223a747275657d5d7d2c7b226e616d
    65223a2274726565222c2274797065223a22737472756374222c226669656c6473223a5b7b226e616d65223a226368696c6472656e222c22
    74797065223a226172726179222c22656c656d656e74223a7b2274797065223a22726563757273697665222c22656e747279223a317d7d5d
    7d5d7d2c7b2274797065223a22737472756374222c226669656c6473223a5b7b226e616d65223a226368696c6472656e222c227479706522
    3a226172726179222c22656c656d656e74223a7b2274797065223a22726563757273697665222c22656e747279223a317d7d5d7d5d000000
    e00000000000000000000000010000000000000004000000300000004000000038000000280000007800000040000000a00000005a6fc3ab
    0000000020000000000000000100000000000000000000000000000001000000180000006100000000000000010000000000000000000000
    0000000078202018240a060004000000000000000300000020000000fe000000000000000000000000000000646f74000000000000000000
    0000000030000000100000000100000000000000000000000000000018000000180000000000000000000000080000001000000000000000
    00000000900000000200000000000000ffffffff000000000000000000000000180000003000000030000000480000001800000078000000
    0800000000000000000000000000000000000000000000000200000000000000040000002000000000000000000000000200000028000000
    7465787400000000584c000000000000000000000000000008000000100000000000000000000000
  `.replace(/\s/g, "");

  test("is what we write", () => expect(hex(encoder.encodeMany(rows))).toBe(GOLDEN));
  test("is what we read", () => expect(encoder.decodeMany(Buffer.from(GOLDEN, "hex"))).toStrictEqual(rows));

  test("is laid out as the manual says", () => {
    const simple = E.struct({ id: E.int, tags: E.optional(E.array(E.string)) });
    const bytes = Buffer.from(simple.encodeMany([{ id: 7 }]));
    const schema =
      '[{"type":"struct","fields":[{"name":"id","type":"int"},{"name":"tags","type":"array","nullable":true,"element":{"type":"string"}}]}]';
    expect(bytes.toString("ascii", 0, 4)).toBe("CLRS");
    expect([4, 8, 16, 20].map((at) => bytes.readInt32LE(at))).toEqual([1, bytes.length, 1, schema.length]);
    expect(bytes.toString("utf8", 24, 24 + schema.length)).toBe(schema);
    expect(hex(bytes.subarray(24 + Math.ceil(schema.length / 8) * 8))).toBe(`18000000${hex(simple.encode({ id: 7 }))}`);
  });

  test("has MurmurHash3's published checksums", () => {
    const of = (text) => checksum(Buffer.from(text, "hex")) >>> 0;
    expect(["", "00000000", "ffffffff", "21436587"].map(of)).toEqual([0, 0x2362f9de, 0x76293b50, 0xf55b516b]);
  });

  test("notices every changed byte and every truncation", () => {
    const bytes = encoder.encodeMany(rows);
    for (const at of bytes.keys()) {
      expect(() => encoder.decodeMany(bytes.with(at, bytes[at] ^ 0x10))).toThrow(/^Cannot decode/);
      expect(() => encoder.decodeMany(bytes.subarray(0, at))).toThrow(at < 4 ? /not from encodeMany/ : /truncated/);
    }
  });

  test.each([
    ["a later version", (bytes) => bytes.writeInt32LE(2, 4), /format version 2.*Upgrade/],
    ["a wrong count", (bytes) => bytes.writeInt32LE(2 ** 31 - 1, 16), /number of rows is wrong/],
    ["a huge schema", (bytes) => bytes.writeInt32LE(2 ** 31 - 1, 20), /truncated/],
    ["a negative schema size", (bytes) => bytes.writeInt32LE(-1, 20), /size is wrong/],
    ["a schema that is not JSON", (bytes) => bytes.write("?", 24), /schema in the data is damaged/],
  ])("refuses %s", (_, change, message) => {
    expect(() => encoder.decodeMany(forged(encoder.encodeMany(rows), change))).toThrow(message);
  });
});

describe("another schema", () => {
  const order = (item) => E.struct({ id: E.int, items: E.array(E.struct(item)) });
  const bytes = order({ sku: E.string, price: E.double }).encodeMany([{ id: 1, items: [{ sku: "a", price: 2 }] }]);

  test.each([
    [{ sku: E.string, price: E.int }, "items[].price is double in the data, but int in this encoder"],
    [
      { sku: E.nullable(E.string), price: E.double },
      "items[].sku is string in the data, but nullable string in this encoder",
    ],
    [{ sku: E.string, price: E.double, tax: E.double }, "items[].tax is not in the data"],
    [{ sku: E.string }, "items[].price is in the data, but not in this encoder"],
    [{ sku: E.string, cost: E.double }, "items[].cost is not in the data; items[].price is in the data"],
    [{ price: E.double, sku: E.string }, "items[].price is field 2 in the data, but 1 in this encoder"],
  ])("is refused by field: %#", (item, message) => {
    expect(() => order(item).decodeMany(bytes)).toThrow(message);
  });

  test("is refused inside a recursion", () => {
    const list = (value) => E.recursive((self) => E.struct({ next: E.nullable(self), value }));
    expect(() => list(E.int).decodeMany(list(E.string).encodeMany([]))).toThrow(/value is string in the data/);
  });

  test("is accepted if it is stored alike", () => {
    class Item {}
    const wider = E.struct({ id: E.int, items: E.set(E.class(Item, { sku: E.literal("a", "b"), price: E.double })) });
    expect(wider.decodeMany(bytes)).toStrictEqual([
      { id: 1, items: new Set([Object.assign(new Item(), { sku: "a", price: 2 })]) },
    ]);
  });
});

test("takes any iterable, even an empty one", () => {
  expect(E.int.decodeMany(E.int.encodeMany(new Set([3, 4])))).toEqual([3, 4]);
  expect(E.int.decodeMany(E.int.encodeMany([]))).toEqual([]);
  expect(() => E.int.encodeMany(3)).toThrow("takes an array or another iterable");
});

test("names the row that cannot be stored", () => {
  expect(() => E.struct({ id: E.int }).encodeMany([{ id: 1 }, { id: 1.5 }])).toThrow("Cannot store [1].id");
});

test("tells a row from a container", () => {
  expect(() => E.int.decodeMany(E.int.encode(1))).toThrow("For a single row, use decode");
});
