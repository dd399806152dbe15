import { readFileSync } from "node:fs";
import { dataset, Encoders as E, range, read } from "clearset";
import { describe, expect, test } from "vitest";
import { staged } from "../../src/runtime/io/formats/columnar/kernels.ts";
import { portableZstd } from "../../src/runtime/io/formats/parquet/zstd-compress.ts";
import { tuned } from "../support/tuned.ts";
import { duck, fileOf, newPath } from "./support.ts";

async function written(format, rows, encoder, options) {
  const path = newPath(format);
  await dataset(rows, encoder).write[format](path, options);
  return path;
}

const encoder = E.struct({ id: E.int, name: E.nullable(E.string), laps: E.array(E.double) });
const rows = Array.from({ length: 300 }, (_, id) => ({
  id,
  name: id % 7 ? `runner number ${id % 40}` : null,
  laps: [id / 3, -0].slice(id % 3),
}));

test.each([
  [undefined, "SNAPPY"],
  ["snappy", "SNAPPY"],
  ["zstd", "ZSTD"],
  ["gzip", "GZIP"],
  ["none", "UNCOMPRESSED"],
])("Parquet with the compression %s is read by DuckDB and by us", async (compression, codec) => {
  const path = await written("parquet", rows, encoder, { compression });
  expect(await duck(`SELECT DISTINCT compression FROM parquet_metadata('${path}')`)).toEqual([{ compression: codec }]);
  expect(await duck(`FROM '${path}'`)).toEqual(rows);
  expect(await read.parquet(path, { encoder }).collect()).toEqual(rows);
});

test("an unknown compression lists the known ones", async () => {
  await expect(written("parquet", rows, encoder, { compression: "lzo" })).rejects.toThrow(/"zstd".*"lzo"/);
});

test("the portable Zstandard grows its memory for a large page", () => {
  expect(portableZstd(new Uint8Array(20 << 20)).length).toBeLessThan(5000);
});

test.each(["snappy", "none"])("a changed bit in any page of our Parquet is noticed, with %s", async (compression) => {
  const good = readFileSync(await written("parquet", rows, encoder, { compression }));
  const pagesEnd = good.length - 8 - good.readUint32LE(good.length - 8);
  for (let at = 4; at < pagesEnd; at += 37) {
    const path = fileOf("parquet", good.with(at, good[at] ^ (1 << (at % 8))));
    const found = await read
      .parquet(path, { encoder })
      .collect()
      .catch((error) => error);
    if (found instanceof Error) expect(found.message).toContain("Cannot read");
    else expect(found).toEqual(rows);
  }
});

test("a long list's rows are whole across pages", async () => {
  const type = E.struct({ words: E.nullable(E.array(E.nullable(E.string))) });
  const words = (row) => Array.from({ length: row % 9 }, (_, at) => (at === 3 ? null : `${row} ${at}`.padEnd(3000)));
  const many = Array.from({ length: 300 }, (_, row) => ({ words: row % 10 === 9 ? null : words(row) }));
  const path = await written("parquet", many, type);
  expect(await duck(`FROM '${path}'`)).toEqual(many);
  expect(await read.parquet(path, { encoder: type }).collect()).toEqual(many);
});

describe.each([
  ["parquet", 124],
  ["arrow", 249],
])("%s", (format, mostLists) => {
  const nested = (depth, wrap, inner) => (depth === 0 ? inner : nested(depth - 1, wrap, wrap(inner)));
  const inStructs = (depth) => [nested(depth, (a) => ({ a }), 1), nested(depth, (a) => E.struct({ a }), E.int)];
  const inLists = (depth) => [nested(depth, (item) => [item], 1), nested(depth, (item) => E.array(item), E.int)];

  test.each([
    ["structs", inStructs, 249],
    ["lists", inLists, mostLists],
  ])("writes %s as deep as it reads them, and refuses one more", async (_, make, most) => {
    const write = ([x, type]) => written(format, [{ x }], E.struct({ x: type }));
    expect(await read[format](await write(make(most))).collect()).toEqual([{ x: make(most)[0] }]);
    await expect(write(make(most + 1))).rejects.toThrow('the column "x": it nests more than 250 deep');
  });

  test("scalar columns are encoded without copies on the way to a kernel", async () => {
    const type = E.struct({ id: E.double, at: E.timestamp, kind: E.nullable(E.string), name: E.string });
    const row = (id) => ({ id, at: new Date(id), kind: id % 3 ? "a" : null, name: `name ${id}` });
    const table = await range(0, 2000).map(row, type).cache();
    const before = staged.bytes;
    await tuned({ threads: 1 }, () => table.write[format](newPath(format)));
    expect(staged.bytes).toBe(before);
  });

  test("a few rows of a large table take only their own text", async () => {
    const type = E.struct({ id: E.double, name: E.nullable(E.string) });
    const row = (id) => ({ id, name: id % 4 ? `name ${id}` : null });
    const table = await range(0, 3000).map(row, type).cache();
    const path = newPath(format);
    await table.filter("id % 501 = 0").write[format](path);
    expect(await read[format](path).collect()).toEqual([0, 501, 1002, 1503, 2004, 2505].map(row));
  });
});
