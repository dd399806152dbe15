import type { Dataset } from "clearset";
import type { SparkSession } from "clearset/spark";
import { expect, test } from "vitest";
import { openSession } from "./support/session.ts";

const spark: SparkSession = await openSession();
const ROWS = [
  { id: 1, text: "2001-02-03", bytes: Buffer.from("a") },
  { id: 2, text: "soon", bytes: Buffer.from("b") },
];
const rows = spark.dataset(ROWS);

test("a spread keeps its columns, a Buffer stays one, and an index may miss", async () => {
  const narrow: Dataset<{ id: number }> = rows;
  const names = ["none", "one"];
  const named = (row: { id: number }) => ({ ...row, name: names[row.id] });
  expect(await narrow.map(named).orderBy("id").collect()).toStrictEqual(ROWS.map(named));
});

test("a value that a filter drops is not checked", async () => {
  const times = rows.map((row) => new Date(row.id === 1 ? 0 : Number.NaN)).filter((date) => date.getTime() === 0);
  expect(await times.collect()).toEqual([new Date(0)]);
});

test("a type that no column of Spark's holds is refused, and runs after local()", async () => {
  const either = (row: { id: number }) => (row.id > 1 ? "many" : row.id);
  await expect(rows.map(either).collect()).rejects.toThrow(/a union such as string \| number.*ds\.local\(\)/);
  await expect(spark.dataset([1, "a"]).collect()).rejects.toThrow(/a union such as string \| number/);
  await expect(rows.map((row) => ({ ...row, [row.text]: 1 })).collect()).rejects.toThrow(
    /Spark cannot run.*ds\.local\(\)/,
  );
  expect(await rows.orderBy("id").local().map(either).collect()).toEqual([1, "many"]);
});
