// What a cached table weighs, and what a sort and a group-by hold when their input is five times the memory limit.
import { execFileSync } from "node:child_process";
import { readFileSync, statSync } from "node:fs";
import { setTimeout } from "node:timers/promises";
import { configure, count, read, sum } from "clearset";
import { type Person, peopleCsv } from "../data/people.ts";
import { isSelected, numberOption, report } from "../harness.ts";

const MEASURE = "--measure=";
const rows = numberOption("rows") ?? 2_000_000;
const csv = await peopleCsv(rows);
const memoryLimit = Math.floor(statSync(csv).size / 5);

/** Depends on every number and on their order. */
const CHECKSUM = { modulus: 1_000_003, factor: 31 };
const checked = (total: number, value: number) => (total * CHECKSUM.factor + value) % CHECKSUM.modulus;

const QUERIES = {
  async sort() {
    let checksum = 0;
    const sorted = read.csv<Person>(csv).orderBy((x) => x.salary);
    // Taking whole rows keeps every column in the sort.
    await sorted.forEach((x) => {
      checksum = checked(checksum, x.id + Object.keys(x).length);
    });
    return checksum;
  },
  async "group-by"() {
    let checksum = 0;
    const groups = read.csv<Person>(csv).groupByKey((x) => x.ssn);
    await groups.agg({ people: count(), pay: sum((x) => x.salary) }).forEach((group) => {
      checksum = checked(checksum, group.pay + group.people + Number(group.key.slice(-4)));
    });
    return checksum;
  },
};

const EXPECTED = {
  sort: "SELECT id + 8 FROM people ORDER BY salary, id",
  "group-by": "SELECT sum(salary) + count(*) + right(ssn, 4)::INTEGER FROM people GROUP BY ssn ORDER BY min(id)",
};

async function settledMemory(): Promise<NodeJS.MemoryUsage> {
  for (let round = 0; round < 3; round++) {
    globalThis.gc?.();
    await setTimeout(50);
  }
  return process.memoryUsage();
}

/** The bytes that each row of `load`'s result keeps alive, on the heap and in buffers. */
async function weigh(load: () => Promise<{ count(): unknown } | unknown[]>): Promise<number> {
  configure({ threads: 1 });
  await read.csv<Person>(csv).take(1);
  const before = await settledMemory();
  const result = await load();
  const after = await settledMemory();
  const length = Array.isArray(result) ? result.length : Number(await result.count());
  return (after.heapUsed + after.arrayBuffers - before.heapUsed - before.arrayBuffers) / length;
}

async function readObjects(): Promise<Person[]> {
  const lines = readFileSync(csv, "utf8").trimEnd().split("\n").slice(1);
  return lines.map((line) => {
    const [id, firstName, lastName, gender, birthDate, ssn, zip, salary] = line.split(",");
    return { id: +id, firstName, lastName, gender, birthDate, ssn, zip: +zip, salary: +salary };
  });
}

async function run(name: keyof typeof QUERIES, limit: number | undefined) {
  configure({ memoryLimit: limit });
  const start = performance.now();
  const answer = await QUERIES[name]();
  return { answer, seconds: (performance.now() - start) / 1000, peak: process.resourceUsage().maxRSS / 1000 };
}

const MEASUREMENTS = {
  table: () => weigh(() => read.csv<Person>(csv).cache()),
  objects: () => weigh(readObjects),
  scan: async () => {
    await read.csv<Person>(csv).forEach(() => {});
    return process.resourceUsage().maxRSS / 1000;
  },
  sort: () => run("sort", undefined),
  "sort, limited": () => run("sort", memoryLimit),
  "group-by": () => run("group-by", undefined),
  "group-by, limited": () => run("group-by", memoryLimit),
};

type Name = keyof typeof MEASUREMENTS;

/** In a process of its own, with Node's default heap, so that the memory is this measurement's alone. */
function measured<N extends Name>(name: N): Awaited<ReturnType<(typeof MEASUREMENTS)[N]>> {
  const args = ["--expose-gc", process.argv[1], `--rows=${rows}`, MEASURE + name];
  return JSON.parse(execFileSync(process.execPath, args, { encoding: "utf8" }));
}

async function checksumOf(query: string): Promise<number> {
  // Loaded late, to keep it out of the processes that are measured.
  const { DuckDBInstance } = await import("@duckdb/node-api");
  const connection = await (await DuckDBInstance.create()).connect();
  const result = await connection.runAndReadAll(`WITH people AS (FROM read_csv($1)) ${query}`, [csv]);
  return result.getColumns()[0].map(Number).reduce(checked, 0);
}

async function main(): Promise<void> {
  if (isSelected("size of a cached table")) {
    const [table, objects] = [measured("table"), measured("objects")];
    console.log("\nsize of a cached table");
    report("as columns", table, "bytes a row");
    report("as objects", objects, "bytes a row");
    report("objects over columns", objects / table, "times", { atLeast: 6 });
  }
  const names = (["sort", "group-by"] as const).filter((name) => isSelected(`spilling ${name}`));
  if (names.length === 0) return;
  console.log(`\nspilling: a file of ${Math.round((memoryLimit * 5) / 1e6)} MB, and a memory limit of a fifth of that`);
  report("only reading the rows, peak memory", measured("scan"), "MB");
  // A child inherits its parent's peak, so all are measured before DuckDB raises that.
  const results = names.map((name) => ({
    name,
    variants: ([`${name}, limited`, name] as const).map((variant) => ({ variant, ...measured(variant) })),
  }));
  for (const { name, variants } of results) {
    const expected = await checksumOf(EXPECTED[name]);
    for (const { variant, answer, seconds, peak } of variants) {
      if (answer !== expected)
        throw new Error(`${variant}: clearset's checksum is ${answer}, but DuckDB's is ${expected}`);
      report(`${variant}, peak memory`, peak, "MB");
      report(`${variant}, time`, seconds, "s");
    }
  }
}

const wanted = process.argv.find((word) => word.startsWith(MEASURE))?.slice(MEASURE.length) as Name | undefined;
if (wanted) console.log(JSON.stringify(await MEASUREMENTS[wanted]()));
else await main();
