import { Encoders, read } from "clearset";
import { connect, type SparkSession } from "clearset/spark";
import { afterAll, describe, expect, test, vi } from "vitest";
import { showListings } from "../../examples/queries/listings.ts";
import { showPeople } from "../../examples/queries/people.ts";
import { startSpark } from "../../scripts/spark-server.mjs";
import { openSession } from "./support/session.ts";
import { QUICK_JVM } from "./support/settings.ts";

async function outputOfExamples(reader) {
  const log = vi.spyOn(console, "log").mockImplementation(() => {});
  await showPeople(reader);
  await showListings(reader);
  const lines = log.mock.calls.flat();
  log.mockRestore();
  return lines;
}

const expected = await outputOfExamples(read);
const single = await openSession();

test("People and Listings print on Spark what they print here", async () => {
  expect(expected.length).toBeGreaterThan(4);
  expect(await outputOfExamples(single.read)).toEqual(expected);
});

describe("with two executors in processes of their own", () => {
  let server: Awaited<ReturnType<typeof startSpark>>;
  let spark: SparkSession;
  afterAll(async () => {
    await spark?.close();
    await server?.stop();
  });

  test("they print it too", async () => {
    const conf = {
      "spark.driver.extraJavaOptions": QUICK_JVM,
      "spark.executor.extraJavaOptions": QUICK_JVM,
      "spark.scheduler.minRegisteredResourcesRatio": 1,
      "spark.cores.max": 2,
      "spark.connect.execute.reattachable.senderMaxStreamSize": "8m",
    };
    server = await startSpark({ master: "local-cluster[2,1,1024]", conf });
    spark = await connect(server.url);
    expect(await outputOfExamples(spark.read)).toEqual(expected);

    const executors =
      "SELECT DISTINCT reflect('java.lang.System', 'getProperty', 'user.dir') AS folder FROM range(0, 64, 1, 64)";
    expect(await spark.sql(executors).count()).toBe(2);
  });

  test("a server that is killed in mid-stream gives an error, not a short result", async () => {
    const rows = spark.sql("SELECT repeat('x', 1000) AS value FROM range(0, 100000, 1, 20)", [], Encoders.string);
    await expect(rows.forEach(server.stop)).rejects.toThrow(
      /Lost Spark at 127\.0\.0\.1:\d+ before the result was complete/,
    );
  });
});
