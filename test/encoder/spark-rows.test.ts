import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { hex, SPARK_CASES } from "./spark-cases.ts";

// unsafe-row.spark.test.ts checks this file against real Spark, and rewrites it when run with --update.
const stored = JSON.parse(readFileSync(new URL("data/spark-rows.json", import.meta.url), "utf8"));

test.each(Object.entries(SPARK_CASES))("the same bytes as Spark: %s", (name, [encoder, rows]) => {
  expect(rows.map((row) => hex(encoder.encode(row)))).toEqual(stored[name]);
  expect(stored[name].map((text) => encoder.decode(Buffer.from(text, "hex")))).toStrictEqual(rows);
});
