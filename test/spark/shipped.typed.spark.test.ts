import { deepStrictEqual } from "node:assert";
import { existsSync, readFileSync } from "node:fs";
import { dataset, pure } from "clearset";
import { connect, SparkRefusal } from "clearset/spark";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { checksum, IN_ANY_ORDER, IN_ORDER, type Visit, visits } from "./shipped.typed.ts";
import { expectSameInAnyOrder, openSession, temporaryFolder, urlOf } from "./support/session.ts";

const spark = await openSession();
const path = temporaryFolder();
const [here, there] = [dataset<Visit>(visits), await spark.dataset<Visit>(visits).cache()];
const failureOf = (rows) => rows.collect().catch((error) => error);

describe("gives the local answer", () => {
  test.concurrent.for(Object.keys(IN_ORDER))("%s", async (name) => {
    deepStrictEqual(await IN_ORDER[name](there).collect(), await IN_ORDER[name](here).collect());
  });

  test.concurrent.for(Object.keys(IN_ANY_ORDER))("%s", async (name) => {
    expectSameInAnyOrder(await IN_ANY_ORDER[name](there).collect(), await IN_ANY_ORDER[name](here).collect());
  });
});

test("lifted steps stay native, and only the columns that are read reach the scan", async () => {
  await there.select("id", "text", "score", "user").write.parquet(path("visits"));
  const rows = spark.read.parquet<{ id: number; text: string; score: number; user: string | null }>(path("visits"));
  const plan = await rows
    .filter((v) => v.id > 3)
    .map((v) => checksum(v.text))
    .explain();
  expect(plan).toMatch(/MapInArrow.*PushedFilters: \[.*GreaterThan\(id,3.*ReadSchema: struct<id:int,text:string>/s);
});

test("one process serves all the batches of a task, and console.log does no harm", async () => {
  const pids = spark
    .range(25_000)
    .coalesce(1)
    .map(
      pure((n) => {
        if (n === 0) console.log("from an executor");
        return process.pid;
      }),
    );
  expect(await pids.distinct().count()).toBe(1);
});

class TooLarge extends RangeError {
  readonly limit = 5;
}

test("an error keeps its class, its message, its fields and the user's line", async () => {
  const error = await failureOf(
    there.map((v) => {
      for (const byte of v.bytes) if (byte === 9) throw new TooLarge(`byte ${byte};\nof 255`);
      return v.id;
    }),
  );
  const lines = readFileSync(new URL(import.meta.url), "utf8").split("\n");
  expect(error).toBeInstanceOf(TooLarge);
  expect(error).toMatchObject({ message: "byte 9;\nof 255", limit: 5 });
  expect(error.stack).toContain(
    `shipped.typed.spark.test.ts:${lines.findIndex((line) => line.includes("byte === 9")) + 1}:`,
  );
  expect(await failureOf(there.map((v) => JSON.parse(v.text) as { n: number }))).toBeInstanceOf(SyntaxError);
});

test("a function with effects is refused, with its line and the remedy", async () => {
  let calls = 0;
  const error = await failureOf(there.filter((v) => checksum(v.text) > 0).map(() => calls++));
  expect(error).toBeInstanceOf(SparkRefusal);
  expect(error.message).toMatch(/test\.ts:\d+:\d+: Spark cannot run this function.*`calls\+\+`.*pure.*ds\.local\(\)/);
  expect(calls).toBe(0);
});

test.for([
  [{ node: "/no/such/node" }, /executors need Node 20\.19 or later.*option `node`/],
  [{ ship: false }, /Spark cannot run this function/],
] as const)("with %o nothing runs", async ([options, message]) => {
  const session = await connect(urlOf(), options);
  onTestFinished(() => session.close());
  await expect(
    session
      .range(3)
      .map((n) => checksum(`${n}`))
      .collect(),
  ).rejects.toThrow(message);
});

test("an abort leaves no process behind", async () => {
  const [file, controller] = [path("pid"), new AbortController()];
  const endless = spark.range(1).map(
    pure((n) => {
      process.getBuiltinModule("node:fs").writeFileSync(file, `${process.pid}`);
      while (n >= 0);
      return n;
    }),
  );
  const running = endless.collect(controller.signal).catch((error) => error);
  await vi.waitUntil(() => existsSync(file) && readFileSync(file, "utf8"), 60_000);
  controller.abort();
  expect(await running).toBe(controller.signal.reason);
  // Where nothing reaps orphans, it stays in the table as a zombie.
  const status = `/proc/${readFileSync(file, "utf8")}/status`;
  await vi.waitUntil(() => !existsSync(status) || readFileSync(status, "utf8").includes("zombie"), 30_000);
});
