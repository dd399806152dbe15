import { join } from "node:path";
import { col, type Int, read } from "clearset";
import { expect, test } from "vitest";
import { duckParquet, folderOf, newPath, typesOf } from "./support.ts";

interface Sale {
  year: Int;
  id: Int;
  cityName: string | null;
}

const sales = folderOf({
  "year=2023/city_name=S%C3%A3o Paulo%2FSP/part-0.csv": "id\n1\n2\n",
  "year=2024/city_name=__HIVE_DEFAULT_PARTITION__/part-0.csv": "id\n3\n",
  "year=2024/city_name=100%/part-0.csv": "id\n4\n",
});

test("key=value folders are columns", async () => {
  expect(await read.csv<Sale>(sales).collect()).toEqual([
    { year: 2023, id: 1, cityName: "São Paulo/SP" },
    { year: 2023, id: 2, cityName: "São Paulo/SP" },
    { year: 2024, id: 4, cityName: "100%" },
    { year: 2024, id: 3, cityName: null },
  ]);
});

test("they can be read alone, and mixed with others in one filter", async () => {
  const all = read.csv<Sale>(sales);
  expect(await all.map((x) => x.year).collect()).toEqual([2023, 2023, 2024, 2024]);
  const mixed = all.filter((x) => x.year + x.id > 2024).filter((x) => x.id < 4);
  expect(await mixed.map((x) => x.id).take(2)).toEqual([2, 3]);
});

test("only folders below the one that is named count", async () => {
  expect(await read.csv<Sale>(join(sales, "year=202[4]")).count()).toBe(2);
  await expect(read.csv<Sale>(join(sales, "year=2024")).count()).rejects.toThrow('missing column "year"');
});

test("a filter keeps pruned files from being opened", async () => {
  const folder = folderOf({ "year=2023/a.json": "not JSON", "year=2024/a.json": '{"id":1}' });
  const all = read.json<{ year: Int; id: Int }>(folder);
  await expect(all.collect()).rejects.toThrow("a.json");
  expect(await all.filter((x) => x.year > 2023).collect()).toEqual([{ year: 2024, id: 1 }]);
  expect(await all.filter(col("year").eq(1999)).count()).toBe(0);
});

test("a filter on a folder throws only if a row reaches it", async () => {
  const all = read.csv<Sale>(sales);
  const named = (rows: typeof all) => rows.filter((x) => (x.cityName as string).length > 4).count();
  expect(await named(all.filter((x) => x.id !== 3))).toBe(2);
  await expect(named(all)).rejects.toThrow(TypeError);
});

test("a filter on the file does not pass a guard that reads a folder", async () => {
  const folder = folderOf({ "kind=a/0.json": '{"id":1,"note":null}\n{"id":2,"note":"ok"}' });
  const guarded = read
    .json<{ kind: string; id: Int; note: string | null }>(folder)
    .filter((x) => x.kind.length < x.id)
    .filter((x) => (x.note as string).length > 0);
  expect(await guarded.count()).toBe(1);
});

test("inference never changes how a value prints", () => {
  const folder = folderOf({ "zip=00501/n=1/x=1.5/big=9007199254740993/on=true/day=2024-01-31/a.csv": "id\n1\n" });
  expect(typesOf(read.csv(folder))).toMatchObject({
    zip: "string",
    n: "int",
    x: "double",
    big: "bigint",
    on: "boolean",
    day: "string",
  });
});

test("a folder that does not fit its field is named", async () => {
  const folder = folderOf({ "year=soon/a.csv": "id\n1\n" });
  await expect(read.csv<{ year: Int }>(folder).count()).rejects.toThrow(/year=soon.*"year" should hold int.*"soon"/);
  await expect(read.csv<{ cityName: string }>(sales).count()).rejects.toThrow("T | null");
  const uneven = folderOf({ "year=1/a.csv": "id\n1\n", "b.csv": "id,year\n1,2\n" });
  await expect(read.csv<{ year: Int }>(uneven).count()).rejects.toThrow("Read the two layouts separately");
});

test("reads the folders that DuckDB writes", async () => {
  const query = `FROM (VALUES (1, DATE '2024-01-31', 'a=b c', TIMESTAMP '2024-01-31 09:30:00'), (2, NULL, NULL, NULL))
    AS t(id, day, tag, seen)`;
  const folder = await duckParquet(query, "PARTITION_BY (day, tag, seen)", newPath("d"));
  const rows = read.parquet<{ id: Int; day: Date | null; tag?: string; seen: Date | null }>(folder);
  expect(await rows.orderBy("id").collect()).toStrictEqual([
    { id: 1, day: new Date("2024-01-31"), tag: "a=b c", seen: new Date("2024-01-31T09:30Z") },
    { id: 2, day: null, seen: null },
  ]);
});
