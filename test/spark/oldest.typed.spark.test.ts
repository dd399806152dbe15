import { deepStrictEqual } from "node:assert";
import { setTimeout as sleep } from "node:timers/promises";
import { dataset, Encoders } from "clearset";
import { connect } from "clearset/spark";
import { afterAll, expect, test } from "vitest";
import { OLDEST_SPARK } from "../../scripts/spark-home.mjs";
import { startSpark } from "../../scripts/spark-server.mjs";
import { IN_ORDER, type Visit, visits } from "./shipped.typed.ts";
import { QUICK_JVM } from "./support/settings.ts";

const server = await startSpark({
  version: OLDEST_SPARK,
  conf: {
    "spark.driver.extraJavaOptions": QUICK_JVM,
    // An operation with no stream is abandoned after seconds, not minutes.
    "spark.connect.execute.reattachable.senderMaxStreamDuration": "3s",
    "spark.connect.execute.manager.detachedTimeout": "10s",
    "spark.connect.execute.manager.maintenanceInterval": "1s",
  },
});
const spark = await connect(server.url);
afterAll(() => spark.close().finally(server.stop));

test("it is the oldest Spark that is supported", async () => {
  expect(await spark.sql("SELECT version() AS version").first()).toEqual({ version: expect.stringMatching(/^4\.0\./) });
});

test.for(["every kind of value crosses unchanged", "a package and a module of Node's", "mapGroups"])(
  "%s",
  async (name) => {
    const query = IN_ORDER[name];
    deepStrictEqual(await query(spark.dataset<Visit>(visits)).collect(), await query(dataset<Visit>(visits)).collect());
  },
);

test("a reader that pauses for longer than Spark waits for a stream still gets every row", async () => {
  let count = 0;
  for await (const _ of spark.sql(
    "SELECT repeat('x', 1000) AS value FROM range(0, 60000, 1, 12)",
    [],
    Encoders.string,
  )) {
    if (count++ === 0) await sleep(16_000);
  }
  expect(count).toBe(60_000);
});
