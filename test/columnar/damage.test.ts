import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { read } from "clearset";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { inferColumns, openReader, openScan } from "#platform/files";
import { finish } from "../../src/runtime/steps.ts";
import { dataFile, duckParquet, fileOf, newPath, withFooter } from "./support.ts";

const RUNS = 30;
const parquet = readFileSync(dataFile("small-pages.parquet"));
const arrow = readFileSync(dataFile("feather.arrow"));

test.each([
  ["parquet", "", "it is empty"],
  ["parquet", "id,name\n1,Ada\n2,Grace\n", "it looks like text; use read.csv"],
  ["parquet", "version https://git-lfs.github.com/spec/v1\n", "git lfs pull"],
  ["parquet", arrow, "it is Arrow; use read.arrow"],
  ["parquet", gzipSync(parquet), "unpack it first"],
  ["parquet", parquet.subarray(0, -100), "cut short"],
  ["parquet", "PARE and then some bytes PARE", "encrypted"],
  ["arrow", "", "it is empty"],
  ["arrow", parquet, "it is Parquet; use read.parquet"],
  ["arrow", arrow.subarray(0, -100), "cut short"],
  ["arrow", readFileSync(dataFile("rare-layouts.arrow")).subarray(0, -100), "cut short"],
  ["arrow", Buffer.concat([0, 1].map(() => readFileSync(dataFile("rare-layouts.arrow")))), "more data follows"],
])("a file that is not whole %s says why (%#)", async (format, content, reason) => {
  const path = fileOf(format, content);
  const error = await (async () => read[format](path).collect())().catch((thrown) => thrown);
  expect(error.message).toContain(`Cannot read ${path}`);
  expect(error.message).toContain(reason);
});

test("a page's checksum is checked", async () => {
  const changed = Buffer.from(parquet);
  changed[changed.indexOf("😀")] = 0x41;
  changed[changed.indexOf("bb")] = 0x41;
  await expect(read.parquet(fileOf("parquet", changed)).collect()).rejects.toThrow("a checksum is wrong");
});

test("a footer that claims too much is refused", async () => {
  const path = await duckParquet("SELECT 1 AS x");
  const claiming = (edit) => async () => read.parquet(withFooter(path, (footer) => edit(footer.field_4[0]))).collect();
  await expect(claiming((group) => Object.assign(group, { field_3: 2n ** 50n }))).rejects.toThrow(
    "more rows than values",
  );
  await expect(claiming((group) => Object.assign(group.field_1[0].field_3, { field_7: 2n ** 40n }))).rejects.toThrow(
    "outside the file",
  );
  await expect(claiming((group) => Object.assign(group.field_1[0].field_3, { field_4: 3 }))).rejects.toThrow("LZO");
});

/** Through the readers alone, since the engine would generate a loop for each damaged schema. */
async function countRows(format, path) {
  const columns = finish(inferColumns(format, [path], {}));
  const scan = await openScan({ source: { format, paths: [path], options: {}, columns }, type: columns, filters: [] });
  const reader = await openReader(scan.request);
  let rows = 0;
  try {
    for await (const split of scan.splits()) {
      const { error } = reader.read(split, (batch) => {
        rows += batch.length;
        return true;
      });
      if (error) throw error;
    }
  } finally {
    reader.close();
  }
  return rows;
}

describe("changed bytes give rows, or an error that names the file", () => {
  const fromDuck = (codec) => [
    `${codec}.parquet`,
    () => duckParquet(`FROM '${dataFile("small-pages.parquet")}'`, `COMPRESSION ${codec}`),
  ];
  const stored = readdirSync(dataFile("")).filter((name) => /\.(parquet|arrow)$/.test(name));

  test.each([
    ...stored.map((name) => [name, () => dataFile(name)]),
    ...["snappy", "lz4_raw", "uncompressed"].map(fromDuck),
  ])("%s", async (name, source) => {
    const format = name.split(".")[1];
    const [original, path] = [readFileSync(await source()), newPath(format)];
    const change = fc.tuple(
      fc.noBias(fc.nat(original.length - 1)),
      fc.oneof(fc.nat(255), fc.constantFrom(0, 0x7f, 0xff)),
    );
    let refused = 0;
    for (const changes of fc.sample(fc.array(change, { minLength: 1, maxLength: 4 }), { seed: 6, numRuns: RUNS })) {
      const bytes = Buffer.from(original);
      for (const [at, value] of changes) bytes[at] = value;
      writeFileSync(path, bytes);
      const result = await countRows(format, path).catch((error) => error);
      if (result instanceof Error) refused++;
      if (result instanceof Error) expect(result.message, result.stack).toContain(path);
      else expect(result).toBeLessThanOrEqual(30);
    }
    expect(refused).toBeGreaterThan(0);
  });
});
