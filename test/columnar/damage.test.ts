import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { read } from "clearset";
import { expect, test } from "vitest";
import { dataFile, duckParquet, fileOf, withFooter } from "./support.ts";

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
