// A table in memory goes to a file of each format. A peer reads each file back, for the answers.

import { readFileSync, rmSync, statSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { type Int, read } from "clearset";
import type { Person } from "../data/people.ts";
import { type Contender, compare, numberOption } from "../harness.ts";
import { duck, duckCsv, duckJson, PERSON, peopleParquet, pl, quoted } from "../peers.ts";

const source = await peopleParquet(numberOption("rows") ?? 2_000_000);
const [table, frame] = [await read.parquet<Person>(source).cache(), pl.readParquet(source)];
await duck(`CREATE TABLE loaded AS FROM ${quoted(source)}`);

const path = join(tmpdir(), `clearset-bench-${process.pid}`);
const copy = (format: string) => () => duck(`COPY loaded TO ${quoted(path)} (FORMAT ${format})`);
const checksum = (from: string) => duck(`SELECT count(*), bit_xor(hash(${Object.keys(PERSON)}))::VARCHAR FROM ${from}`);

const remove = () => rmSync(path, { recursive: true, force: true });

/** `atLeast` is against the fastest of the other writers. */
async function race(name: string, atLeast: number, readBack: () => unknown, writers: Record<string, () => unknown>) {
  const answer = async () => {
    const result = await readBack();
    // Each starts with no old file to replace.
    remove();
    return result;
  };
  const contenders = Object.entries(writers).map(([name, run]): [string, Contender] => [name, { run, answer }]);
  await compare({ name: `write ${name}`, runs: 5, contenders: Object.fromEntries(contenders), targets: [{ atLeast }] });
}

await race("CSV", 1, () => checksum(duckCsv(path, PERSON)), {
  clearset: () => table.write.csv(path),
  duckdb: copy("csv"),
  polars: () => frame.writeCSV(path),
});

await race("JSON lines", 1, () => checksum(duckJson(path, PERSON)), {
  clearset: () => table.write.json(path),
  duckdb: copy("json"),
  polars: () => frame.writeJSON(path, { format: "lines" }),
});

await race("Parquet", 0.8, () => checksum(`read_parquet(${quoted(path)})`), {
  clearset: () => table.write.parquet(path),
  duckdb: copy("parquet"),
  polars: () => frame.writeParquet(path, { compression: "snappy" }),
});

await race("Parquet with zstd", 0.8, () => checksum(`read_parquet(${quoted(path)})`), {
  clearset: () => table.write.parquet(path, { compression: "zstd" }),
  duckdb: copy("parquet, COMPRESSION zstd"),
  polars: () => frame.writeParquet(path, { compression: "zstd" }),
});

await race("Arrow", 0.5, () => pl.readIPC(readFileSync(path)).frameEqual(frame), {
  clearset: () => table.write.arrow(path),
  polars: () => frame.writeIPC(path),
});

// Neighbouring rows go to different partitions, which is the hard case.
const spread = await table.map((person) => ({ ...person, bucket: (person.id % 200) as Int })).cache();
await duck("CREATE TABLE spread AS SELECT *, id % 200 AS bucket FROM loaded");

for (const format of ["parquet", "csv"] as const) {
  const name = `${format === "csv" ? "CSV" : "Parquet"} in 200 partitions`;
  const readBack = () => {
    const files = quoted(statSync(path).isFile() ? path : `${path}/*/*`);
    const from = format === "csv" ? `read_csv(${files}, all_varchar = true)` : `read_parquet(${files})`;
    return duck(`SELECT count(*), bit_xor(hash(id, ssn, lastName, bucket::INTEGER))::VARCHAR FROM ${from}`);
  };
  const answer = () => readBack().finally(remove);
  await compare({
    name: `write ${name}`,
    runs: 5,
    contenders: {
      clearset: { run: () => spread.write[format](path, { partitionBy: ["bucket"] }), answer },
      "clearset, one file": { run: () => spread.write[format](path), answer },
      duckdb: { run: () => duck(`COPY spread TO ${quoted(path)} (FORMAT ${format}, PARTITION_BY (bucket))`), answer },
    },
    targets: [{ atLeast: 0.5, against: ["clearset, one file"] }],
  });
}
