// Parquet and Arrow files as other tools write them by default, and all of a file's columns.

import { rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { read } from "clearset";
import { chain, duckChain, polarsChain } from "../chain.ts";
import { inputFile } from "../data/files.ts";
import type { Person } from "../data/people.ts";
import { compare, isSelected, numberOption } from "../harness.ts";
import { duck, peopleParquet, pl, quoted } from "../peers.ts";

const rows = numberOption("rows") ?? 2_000_000;
const fromDuck = await peopleParquet(rows);
const fromPolars = await inputFile(`people-${rows}.zstd.parquet`, (path) =>
  pl.readParquet(fromDuck).writeParquet(path, { compression: "zstd" }),
);
const arrow = await inputFile(`people-${rows}.arrow`, (path) => pl.readParquet(fromDuck).writeIPC(path));

await compare({
  name: "chain from Polars' Parquet (zstd)",
  contenders: {
    clearset: () => chain(read.parquet<Person>(fromPolars)),
    duckdb: () => duckChain(`read_parquet(${quoted(fromPolars)})`),
    polars: () => polarsChain(pl.scanParquet(fromPolars)),
  },
});

await compare({
  name: "chain from Arrow",
  contenders: {
    clearset: () => chain(read.arrow<Person>(arrow)),
    polars: () => polarsChain(pl.scanIPC(arrow)),
  },
});

await compare({
  name: "all Parquet columns into memory",
  contenders: {
    clearset: async () => (await read.parquet<Person>(fromDuck).cache()).count(),
    duckdb: async () => (await duck(`CREATE OR REPLACE TABLE loaded AS FROM ${quoted(fromDuck)}`))[0][0],
    polars: () => pl.readParquet(fromDuck).height,
  },
});

if (isSelected("write Parquet")) {
  const path = join(tmpdir(), `clearset-bench-${process.pid}.parquet`);
  const answer = () => duckChain(`read_parquet(${quoted(path)})`);
  const [table, frame] = [await read.parquet<Person>(fromDuck).cache(), pl.readParquet(fromDuck)];
  await duck(`CREATE OR REPLACE TABLE loaded AS FROM ${quoted(fromDuck)}`);
  await compare({
    name: "write Parquet",
    runs: 1,
    contenders: {
      clearset: { run: () => table.write.parquet(path), answer },
      duckdb: { run: () => duck(`COPY loaded TO ${quoted(path)} (FORMAT parquet)`), answer },
      polars: { run: () => frame.writeParquet(path, { compression: "snappy" }), answer },
    },
  });
  rmSync(path);
}
