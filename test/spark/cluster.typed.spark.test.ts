import { deepStrictEqual } from "node:assert";
import { readFileSync } from "node:fs";
import { dataset, Encoders, pure, read } from "clearset";
import { connect, type SparkSession } from "clearset/spark";
import { afterAll, beforeAll, describe, expect, test, vi } from "vitest";
import { showListings } from "../../examples/queries/listings.ts";
import { showNeighbours } from "../../examples/queries/neighbours.ts";
import { showPeople } from "../../examples/queries/people.ts";
import { startSpark } from "../../scripts/spark-server.mjs";
import { checksum, IN_ANY_ORDER, IN_ORDER, type Visit, visits } from "./shipped.typed.ts";
import { expectSameInAnyOrder, openSession, temporaryFolder } from "./support/session.ts";
import { QUICK_JVM } from "./support/settings.ts";

async function outputOfExamples(reader) {
  const log = vi.spyOn(console, "log").mockImplementation(() => {});
  await showPeople(reader);
  await showListings(reader);
  await showNeighbours(reader);
  const lines = log.mock.calls.flat();
  log.mockRestore();
  return lines;
}

const expected = await outputOfExamples(read);
const path = temporaryFolder();
const single = await openSession();

test("the examples print on Spark what they print here", async () => {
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

  beforeAll(async () => {
    const conf = {
      "spark.driver.extraJavaOptions": QUICK_JVM,
      "spark.executor.extraJavaOptions": QUICK_JVM,
      "spark.scheduler.minRegisteredResourcesRatio": 1,
      "spark.cores.max": 2,
      "spark.connect.execute.reattachable.senderMaxStreamSize": "8m",
    };
    server = await startSpark({ master: "local-cluster[2,1,1024]", conf });
    spark = await connect(server.url);
  });

  test("they print it too", async () => {
    expect(await outputOfExamples(spark.read)).toEqual(expected);

    const executors =
      "SELECT DISTINCT reflect('java.lang.System', 'getProperty', 'user.dir') AS folder FROM range(0, 64, 1, 64)";
    expect(await spark.sql(executors).count()).toBe(2);
  });

  test.concurrent.for(Object.keys({ ...IN_ORDER, ...IN_ANY_ORDER }))("%s", async (name) => {
    const query = IN_ORDER[name] ?? IN_ANY_ORDER[name];
    const same = name in IN_ORDER ? deepStrictEqual : expectSameInAnyOrder;
    same(await query(spark.dataset<Visit>(visits)).collect(), await query(dataset<Visit>(visits)).collect());
  });

  test("a task whose executor is killed runs again, and repeats no rows", async () => {
    const marker = path("killed");
    const sums = spark
      .range(60_000)
      .map(
        pure((n) => {
          const fs = process.getBuiltinModule("node:fs");
          if (n === 55_000 && !fs.existsSync(marker)) {
            // From Node, up through Python's worker and daemon, to the executor.
            const stat = (pid: number) => fs.readFileSync(`/proc/${pid}/stat`, "utf8").split(" ");
            let pid = process.ppid;
            for (let step = 0; step < 2; step++) pid = Number(stat(pid)[3]);
            fs.writeFileSync(marker, fs.readFileSync(`/proc/${pid}/cmdline`));
            if (fs.readFileSync(marker, "utf8").includes("ExecutorBackend")) process.kill(pid, "SIGKILL");
          }
          return n;
        }),
      )
      .groupByKey((n) => checksum(`${n}`) % 3)
      .flatMapGroups((_, numbers) => numbers);
    expect((await sums.collect()).sort((a, b) => a - b)).toEqual(Array.from({ length: 60_000 }, (_, n) => n));
    expect(readFileSync(marker, "utf8")).toContain("ExecutorBackend");
  });

  test("a server that is killed in mid-stream gives an error, not a short result", async () => {
    const rows = spark.sql("SELECT repeat('x', 1000) AS value FROM range(0, 100000, 1, 20)", [], Encoders.string);
    await expect(rows.forEach(server.stop)).rejects.toThrow(
      /Lost Spark at 127\.0\.0\.1:\d+ before the result was complete/,
    );
  });
});
