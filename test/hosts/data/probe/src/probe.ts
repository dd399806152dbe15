import { mkdtempSync } from "node:fs";
import { tmpdir } from "node:os";
import { threadId } from "node:worker_threads";
import { configure, dataset, encoderFor, pure, range, read } from "clearset";
import type { Row } from "./row.ts";
import { isWanted } from "./rules.ts";

function frame(): string | undefined {
  dataset([{ n: 1 }]).filter((row) => row.n > 0); return new Error("here").stack?.split("\n")[1];
}

/** Quick, for what an edit changes. */
export async function glance() {
  const wanted = range(0, 20).filter((n) => isWanted(n));
  return {
    fields: encoderFor<Row>().schema.fields.map((field) => field.name).join(),
    wanted: await wanted.count(),
    lifted: !(await wanted.explain()).includes("DeserializeToObject"),
  };
}

async function formats() {
  const stem = `${mkdtempSync(`${tmpdir()}/rows-`)}/rows`;
  const rows = range(0, 300_000).map((n) => ({ n, text: `this is row number ${n}`, at: new Date(n) }));
  await rows.write.csv(`${stem}.csv`);
  await rows.write.parquet(`${stem}.parquet`);
  await rows.write.arrow(`${stem}.arrow`);
  const files = [read.csv<Row>(`${stem}.csv`), read.parquet<Row>(`${stem}.parquet`), read.arrow<Row>(`${stem}.arrow`)];
  const answers: unknown[] = [];
  for (const file of files) {
    const kept = await file.filter((row) => row.n % 100_000 === 7).collect();
    const groups = await file.groupByKey((row) => row.n % 2).count().collect();
    answers.push([kept.map((row) => row.at instanceof Date && +row.at), groups]);
  }
  return answers;
}

/** The calling thread does all the work until a worker has started, so this asks until one has. */
async function reachesWorker() {
  const elsewhere = range(0, 500_000).filter(pure(() => threadId > 0 && tmpdir() !== ""));
  for (const end = Date.now() + 30_000; Date.now() < end; ) if ((await elsewhere.count()) > 0) return true;
  return false;
}

export async function probe() {
  configure({ threads: 2 });
  return { ...(await glance()), worker: await reachesWorker(), formats: await formats(), frame: frame() };
}
