// A table in memory goes to a file of each format. A peer reads each file back, for the answers.

import { readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { read } from "clearset";
import type { Person } from "../data/people.ts";
import { type Contender, compare, numberOption } from "../harness.ts";
import { duck, duckCsv, duckJson, PERSON, peopleParquet, pl, quoted } from "../peers.ts";

const source = await peopleParquet(numberOption("rows") ?? 2_000_000);
const [table, frame] = [await read.parquet<Person>(source).cache(), pl.readParquet(source)];
await duck(`CREATE TABLE loaded AS FROM ${quoted(source)}`);

const path = join(tmpdir(), `clearset-bench-${process.pid}`);
const copy = (format: string) => () => duck(`COPY loaded TO ${quoted(path)} (FORMAT ${format})`);
const checksum = (from: string) => duck(`SELECT count(*), bit_xor(hash(${Object.keys(PERSON)}))::VARCHAR FROM ${from}`);

async function race(format: string, readBack: () => unknown, writers: Record<string, () => unknown>): Promise<void> {
  const answer = async () => {
    const result = await readBack();
    // Each starts with no old file to replace.
    rmSync(path);
    return result;
  };
  const contenders = Object.entries(writers).map(([name, run]): [string, Contender] => [name, { run, answer }]);
  await compare({ name: `write ${format}`, runs: 5, contenders: Object.fromEntries(contenders) });
}

await race("CSV", () => checksum(duckCsv(path, PERSON)), {
  clearset: () => table.write.csv(path),
  duckdb: copy("csv"),
  polars: () => frame.writeCSV(path),
});

await race("JSON lines", () => checksum(duckJson(path, PERSON)), {
  clearset: () => table.write.json(path),
  duckdb: copy("json"),
  polars: () => frame.writeJSON(path, { format: "lines" }),
});

await race("Parquet", () => checksum(`read_parquet(${quoted(path)})`), {
  clearset: () => table.write.parquet(path),
  duckdb: copy("parquet"),
  polars: () => frame.writeParquet(path, { compression: "snappy" }),
});

await race("Arrow", () => pl.readIPC(readFileSync(path)).frameEqual(frame), {
  clearset: () => table.write.arrow(path),
  polars: () => frame.writeIPC(path),
});
