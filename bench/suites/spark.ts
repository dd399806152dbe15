// A shipped map beside a plain PySpark UDF that does the same, on one server. It needs Java and Python, so it is asked for.
import { execFileSync } from "node:child_process";
import { sum } from "clearset";
import { connect } from "clearset/spark";
// @ts-expect-error: the scripts have no types
import { sparkPython } from "../../scripts/spark-home.mjs";
// @ts-expect-error: the scripts have no types
import { startSpark } from "../../scripts/spark-server.mjs";
import { median, numberOption, report } from "../harness.ts";

const ROWS = numberOption("rows") ?? 2_000_000;
const RUNS = 3;
const TEXTS = `SELECT concat('event ', id) AS text FROM range(0, ${ROWS}, 1, 2)`;

function checksum(text: string): number {
  let hash = 0;
  for (let i = 0; i < text.length; i++) hash = (hash * 31 + text.charCodeAt(i)) % 65_521;
  return hash;
}

const PYTHON = `
import json, sys, time
from pyspark.sql import SparkSession, functions as F

def checksum(text):
    hash = 0
    for letter in text:
        hash = (hash * 31 + ord(letter)) % 65521
    return hash

query = SparkSession.builder.remote(sys.argv[1]).getOrCreate().sql(sys.argv[2]).agg(F.sum(F.udf(checksum, "int")("text")))
runs = []
for _ in range(${RUNS + 1}):
    start = time.perf_counter()
    runs.append([query.collect()[0][0], 1000 * (time.perf_counter() - start)])
print(json.dumps(runs))
`;

async function race(url: string): Promise<void> {
  const spark = await connect(url);
  const query = spark.sql<{ text: string }>(TEXTS).agg({ total: sum((row) => checksum(row.text)) });
  const ours: [total: unknown, milliseconds: number][] = [];
  for (let run = 0; run <= RUNS; run++) {
    const start = performance.now();
    ours.push([(await query.collect())[0].total, performance.now() - start]);
  }
  await spark.close();
  const theirs: typeof ours = JSON.parse(
    execFileSync(sparkPython(), ["-W", "ignore", "-c", PYTHON, url, TEXTS], { encoding: "utf8" }),
  );
  if (new Set([...ours, ...theirs].map(([total]) => total)).size > 1) throw new Error("The answers differ.");
  // The first run of each warms the server up.
  const [shipped, udf] = [ours, theirs].map((runs) => ROWS / 1000 / median(runs.slice(1).map(([, time]) => time)));
  report("a shipped map", shipped, "million rows a second");
  report("a PySpark UDF", udf, "million rows a second");
  report("their ratio", shipped / udf, "times", { atLeast: 1 });
}

if (process.argv.includes("--with-spark")) {
  const server = await startSpark();
  await race(server.url).finally(server.stop);
} else console.log("  Skipped. Run it with: npm run bench -- spark --with-spark");
