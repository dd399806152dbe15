import { readFileSync } from "node:fs";
import { crc32 } from "node:zlib";
import { Encoders as E, read } from "clearset";
import fc from "fast-check";
import { describe, expect, test, vi } from "vitest";
import { fileStatistics, openReader, openScan } from "#platform/files";
import { encoderType } from "../../src/runtime/encoder/encoder.ts";
import { call, field, literal, ROW } from "../../src/runtime/expression/build.ts";
import { Arena } from "../../src/runtime/io/formats/columnar/arena.ts";
import { ByteSource } from "../../src/runtime/io/formats/columnar/byte-source.ts";
import { Heap, kernel, staged } from "../../src/runtime/io/formats/columnar/kernels.ts";
import { portableCrc32 } from "../../src/runtime/io/formats/parquet/checksum.ts";
import { previewFooter, readFooter } from "../../src/runtime/io/formats/parquet/footer.ts";
import { LeafReader } from "../../src/runtime/io/formats/parquet/leaf-reader.ts";
import { tuned } from "../support/tuned.ts";
import { duck, duckParquet, folderOf, plain } from "./support.ts";

function scanOf(paths, fields, filters = [], format = "parquet") {
  const columns = encoderType(E.struct(fields));
  return { source: { format, paths, options: {}, columns }, type: columns, filters };
}

/** The columns of each batch, as the engine gets them. */
async function batchesOf(path, fields, filters) {
  const scan = await openScan(scanOf([path], fields, filters));
  const reader = await openReader(scan.request);
  const batches = [];
  for await (const split of scan.splits()) {
    const { error } = reader.read(split, ({ vector }) => batches.push(Object.fromEntries(vector.children)) > 0);
    if (error) throw error;
  }
  reader.close();
  scan.close();
  return batches;
}

describe("what reaches the engine", () => {
  const query = `SELECT i AS id, i * 2 ** 40 AS wide, i % 7 AS few, 'kind ' || i % 5 AS kind, 'name ' || i AS name,
    (i / 4)::DECIMAL(15,2) AS price, DATE '2020-01-01' + (i % 9)::INT AS day, NULLIF(i % 3, 0) AS gaps FROM range(4096) t(i)`;
  const numbers = { id: E.double, wide: E.double, few: E.double, price: E.double, gaps: E.nullable(E.double) };
  const fields = { ...numbers, kind: E.string, name: E.string, day: E.timestamp };
  const batches = async () => {
    const path = await duckParquet(query, "DICTIONARY_SIZE_LIMIT 100000");
    return tuned({ batchRows: 1024 }, () => batchesOf(path, fields));
  };

  test("whole numbers that fit take 32 bits", async () => {
    const [{ id, few, wide }] = await batches();
    expect([id, few, wide].map(({ values }) => values.constructor)).toEqual([Int32Array, Int32Array, Float64Array]);
  });

  test("text that repeats keeps one dictionary for its chunk, and other text has none", async () => {
    const all = await batches();
    expect(all.map(({ kind }) => kind.entries === all[0].kind.entries)).toEqual([true, true, true, true]);
    expect([all[0].kind.kind, all[0].name.kind]).toEqual(["dictionary", "bytes"]);
  });

  test("nothing is copied on its way to a kernel", async () => {
    const before = staged.bytes;
    await batches();
    expect(staged.bytes).toBe(before);
  });

  test("the next reader decodes into the same memory", async () => {
    const [[first], [second]] = [await batches(), await batches()];
    expect(first.id.values.buffer === second.id.values.buffer).toBe(true);
  });
});

test("a batch that the filters empty has only their columns decoded", async () => {
  const query = "SELECT i * 7919 % 4096 AS key, 'name ' || i AS name, [i, i] AS pair FROM range(4096) t(i)";
  const path = await duckParquet(query);
  const fields = { key: E.double, name: E.string, pair: E.array(E.double) };
  const take = vi.spyOn(LeafReader.prototype, "take");
  const filters = [call("===", field(ROW, "key"), literal((3000 * 7919) % 4096))];
  expect(await tuned({ batchRows: 512 }, () => batchesOf(path, fields, filters))).toHaveLength(1);
  expect(take).toHaveBeenCalledTimes(8 + 2);
  take.mockRestore();
  const rows = () => read.parquet(path).filter("key % 1000 = 1").collect();
  expect(await tuned({ batchRows: 100 }, rows)).toEqual(await duck(`${query} WHERE key % 1000 = 1`));
});

test.each(["v1", "v2"])("integers, decimals and times of every size survive %s pages", async (version) => {
  const signed = (bits) => `(hash(i) >> ${64 - bits})::HUGEINT - ${2n ** BigInt(bits - 1)}`;
  const longs = [1, 7, 31, 32, 33, 51, 52, 58, 63, 64].map((bits) => `(${signed(bits)})::BIGINT AS long${bits}`);
  const decimals = [9, 18, 38].map((digits) => `((${signed(29)})::DECIMAL(${digits},0) / 8)::DECIMAL(${digits},1)`);
  const query = `SELECT ${longs}, ${decimals.map((value, index) => `${value} AS decimal${index}`)},
    (${signed(32)})::INTEGER AS int, epoch_ms((${signed(44)})::BIGINT) AS at, CASE WHEN i % 3 > 0 THEN i / 3 END AS gaps,
    CASE WHEN i % 5 > 0 THEN i % 2 = 0 END AS flag FROM range(1001) t(i)`;
  const path = await duckParquet(query, `PARQUET_VERSION ${version}`);
  expect(plain(await tuned({ batchRows: 333 }, () => read.parquet(path).collect()))).toEqual(plain(await duck(query)));
});

test("a kernel gives the same for arrays in a heap and elsewhere", () => {
  const heap = new Heap();
  const integers = fc.array(fc.uint8Array({ maxLength: 20 }), { minLength: 1 });
  const property = fc.property(integers, fc.boolean(), fc.boolean(), (values, littleEndian, isInHeap) => {
    const arena = new Arena(isInHeap ? heap : undefined);
    const offsets = arena.take(Int32Array, values.length + 1).fill(0);
    for (const [row, { length }] of values.entries()) offsets[row + 1] = offsets[row] + length;
    const longs = arena.take(BigInt64Array, values.length);
    const arrays = [longs, arena.copy(Buffer.concat(values)), offsets, offsets.subarray(1)];
    kernel("bytesToLongs", arrays, values.length, Number(littleEndian));
    const expected = values.map((bytes) => {
      const hex = Buffer.from(littleEndian ? bytes.toReversed() : bytes).toString("hex");
      const value = BigInt.asIntN(bytes.length * 8, BigInt(`0x0${hex}`));
      return bytes.length <= 16 && BigInt.asIntN(64, value) === value ? value : 2n ** 63n - 1n;
    });
    expect([...longs]).toEqual(expected);
  });
  fc.assert(property, { seed: 3 });
  heap.release();
});

test("an arena follows its heap to larger memory, and what it gave before stays valid", () => {
  const heap = new Heap();
  const [arena, other] = [new Arena(heap), new Arena(heap)];
  const early = arena.copy(Uint8Array.of(1, 2, 3));
  const large = other.take(Uint8Array, 100 << 20);
  expect([kernel("isAscii", [early], 3), [...early]]).toEqual([1, [1, 2, 3]]);
  arena.reset();
  expect(arena.take(Uint8Array, 3).buffer === large.buffer).toBe(true);
  heap.release();
});

test("the checksum for browsers is zlib's", () => {
  const property = fc.property(fc.uint8Array(), (bytes) => portableCrc32(bytes) === (crc32(bytes) | 0));
  fc.assert(property, { seed: 3 });
});

describe("statistics for planning", () => {
  const query = `SELECT i // 4 AS sorted, (hash(i) % 3000)::INT AS spread, 'kind ' || i % 5 AS kind, i / 2 - 1 AS half
    FROM range(8192) t(i)`;
  const fields = { sorted: E.double, spread: E.double, kind: E.string, half: E.double };
  const written = () => duckParquet(query, "ROW_GROUP_SIZE 2048, DICTIONARY_SIZE_LIMIT 100000");

  test("Parquet's come from its footer", async () => {
    const { rows, column } = await fileStatistics(scanOf([await written()], fields));
    expect(rows).toBe(8192);
    expect(column("sorted")).toEqual({
      least: 0,
      greatest: 2047,
      distinct: 2048,
      isWhole: true,
      lacksNegativeZero: true,
    });
    expect(column("spread").distinct / 3000).toBeCloseTo(1, 0.7);
    expect(column("kind").distinct).toBe(5);
    expect(column("half")).toMatchObject({ least: -1, isWhole: false, lacksNegativeZero: false });
  });

  test("a sample of many files claims nothing for certain", async () => {
    const bytes = readFileSync(await written());
    const folder = folderOf(Object.fromEntries(Array.from({ length: 20 }, (_, index) => [`${index}.parquet`, bytes])));
    const { rows, column } = await fileStatistics(scanOf([folder], fields));
    expect([rows, column("sorted")]).toMatchObject([20 * 8192, { least: undefined, lacksNegativeZero: false }]);
  });

  test("text is guessed from its size, and a stream is not touched", async () => {
    const folder = folderOf({ "a.csv": "x".repeat(5000) });
    expect((await fileStatistics(scanOf([folder], fields, [], "csv"))).rows).toBe(50);
    const open = vi.fn();
    expect((await fileStatistics(scanOf([open], fields))).rows).toBe(1e7);
    expect(open).not.toHaveBeenCalled();
  });

  test("a footer that was parsed for them serves one scan", async () => {
    const source = new ByteSource(readFileSync(await duckParquet("SELECT 'once' AS x")));
    const footer = previewFooter(source);
    expect([readFooter(source) === footer, readFooter(source) === footer]).toEqual([true, false]);
  });
});
