// Peak memory as the input grows tenfold. Each figure comes from a process of its own.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { pipeline } from "node:stream/promises";
import { type Int, range, read } from "clearset";
import { isSelected, numberOption, report } from "../harness.ts";

const LINES_AT_ONCE = 10_000;

async function countStdin(): Promise<number> {
  const lines = read.csv<{ id: Int; name: string }>(process.stdin);
  return lines.filter(({ id }) => id > 0).count();
}

async function writePartitions(rows: number): Promise<number> {
  const path = join(tmpdir(), `clearset-bench-${process.pid}`);
  const keyed = range(rows).map((n) => ({ key: (n % 10_000) as Int, n, x: Math.sin(n) }));
  await keyed.write.parquet(path, { partitionBy: ["key"] });
  rmSync(path, { recursive: true });
  return rows;
}

async function peakOf(job: string, rows: number): Promise<number> {
  const child = spawn(process.execPath, [process.argv[1], `--${job}=${rows}`], { stdio: ["pipe", "pipe", "inherit"] });
  function* input(): Generator<string> {
    yield "id,name\n";
    const lines = "12345,some name here\n".repeat(LINES_AT_ONCE);
    for (let row = 0; row < rows; row += LINES_AT_ONCE) yield lines;
  }
  const fed = job === "stdin" ? pipeline(input(), child.stdin) : undefined;
  const [printed] = await Promise.all([text(child.stdout), fed, once(child, "exit")]);
  const [found, peak] = JSON.parse(printed);
  if (found !== rows) throw new Error(`${job} gave ${found} rows of ${rows}.`);
  return peak;
}

const [stdin, partitioned] = [numberOption("stdin"), numberOption("partitions")];
if (stdin || partitioned) {
  const rows = await (partitioned ? writePartitions(partitioned) : countStdin());
  console.log(JSON.stringify([rows, process.resourceUsage().maxRSS / 1024]));
} else {
  for (const [name, job, rows] of [
    ["CSV on stdin", "stdin", 5_000_000],
    ["Parquet in 10,000 partitions", "partitions", 2_000_000],
  ] as const) {
    if (!isSelected(name)) continue;
    console.log(`\n${name}, peak memory`);
    for (const count of [rows, 10 * rows]) report(`${count / 1e6} million rows`, await peakOf(job, count), "MB");
  }
}
