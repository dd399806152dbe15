// Streaming: a file ten times the size should take ten times as long, in the same memory.
import { execFileSync } from "node:child_process";
import { statSync } from "node:fs";
import { avg, count, read } from "clearset";
import { type Person, peopleCsv } from "../data/people.ts";
import { isSelected, median, numberOption, report } from "../harness.ts";

const RUNS = 3;
const MEASURE = "--measure=";

const query = (path: string) =>
  read
    .csv<Person>(path)
    .filter((x) => x.salary > 80000)
    .groupByKey((x) => x.zip)
    .agg({ people: count(), pay: avg((x) => x.salary) })
    .collect();

interface Measurement {
  milliseconds: number;
  peakBytes: number;
  /** Groups, people, and the sum of the groups' averages. */
  answer: number[];
}

/** Runs in a process of its own, so that the peak is this query's alone. */
async function measure(path: string): Promise<Measurement> {
  const times: number[] = [];
  let groups = await query(path);
  for (let run = 0; run < RUNS; run++) {
    const start = performance.now();
    groups = await query(path);
    times.push(performance.now() - start);
  }
  const total = (name: "people" | "pay") => groups.reduce((sum, group) => sum + Number(group[name]), 0);
  const answer = [groups.length, total("people"), total("pay")];
  return { milliseconds: median(times), peakBytes: process.resourceUsage().maxRSS * 1024, answer };
}

async function checkAgainstDuckDB(path: string, answer: readonly number[]): Promise<void> {
  // Loaded late, to keep it out of the processes that are measured.
  const { DuckDBInstance } = await import("@duckdb/node-api");
  const connection = await (await DuckDBInstance.create()).connect();
  const groups = "SELECT count(*) AS people, avg(salary) AS pay FROM read_csv($1) WHERE salary > 80000 GROUP BY zip";
  const [expected] = (
    await connection.runAndReadAll(`SELECT count(*), sum(people), sum(pay) FROM (${groups})`, [path])
  ).getRows();
  if (answer.some((value, index) => Math.abs(value / Number(expected[index]) - 1) > 1e-9)) {
    throw new Error(`${path}: clearset gave ${answer}, but DuckDB gave ${expected}`);
  }
}

async function compareSizes(rows: number): Promise<void> {
  const paths = [await peopleCsv(rows / 10), await peopleCsv(rows)];
  const results = paths.map(
    (path): Measurement =>
      JSON.parse(execFileSync(process.execPath, [process.argv[1], MEASURE + path], { encoding: "utf8" })),
  );
  console.log("\nfilter and aggregate a large CSV");
  for (const [index, { milliseconds, peakBytes, answer }] of results.entries()) {
    await checkAgainstDuckDB(paths[index], answer);
    const size = `${Math.round(statSync(paths[index]).size / 1e6)} MB`;
    report(`time for ${size}`, milliseconds, "ms");
    report(`peak memory for ${size}`, peakBytes / 1e6, "MB", { atMost: 300 });
  }
  report("growth in time", results[1].milliseconds / results[0].milliseconds, "times", { atMost: 12 });
}

const measured = process.argv.find((word) => word.startsWith(MEASURE));
if (measured) console.log(JSON.stringify(await measure(measured.slice(MEASURE.length))));
else if (isSelected("filter and aggregate a large CSV")) await compareSizes(numberOption("rows") ?? 20_000_000);
