import { deepStrictEqual } from "node:assert";
import { dataset } from "clearset";
import { connect } from "clearset/spark";
import { afterAll, expect, test } from "vitest";
import { OLDEST_SPARK } from "../../scripts/spark-home.mjs";
import { startSpark } from "../../scripts/spark-server.mjs";
import { IN_ORDER, type Visit, visits } from "./shipped.typed.ts";
import { QUICK_JVM } from "./support/settings.ts";

const server = await startSpark({ version: OLDEST_SPARK, conf: { "spark.driver.extraJavaOptions": QUICK_JVM } });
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
