// Parquet and Arrow files as other tools write them by default, and all of a file's columns.

import { read } from "clearset";
import { chain, duckChain, polarsChain } from "../chain.ts";
import { inputFile } from "../data/files.ts";
import type { Person } from "../data/people.ts";
import { compare, numberOption } from "../harness.ts";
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

await compare({
  name: "all of Polars' Parquet (zstd) into memory",
  contenders: {
    clearset: async () => (await read.parquet<Person>(fromPolars).cache()).count(),
    duckdb: async () => (await duck(`CREATE OR REPLACE TABLE loaded AS FROM ${quoted(fromPolars)}`))[0][0],
    polars: () => pl.readParquet(fromPolars).height,
  },
});

// No statistics can tell which row group has it.
const { ssn } = await read
  .parquet<Person>(fromDuck)
  .filter((person) => person.id === rows >> 1)
  .first();

await compare({
  name: "one whole row from Parquet, by an unsorted key",
  contenders: {
    clearset: async () =>
      (
        await read
          .parquet<Person>(fromDuck)
          .filter((person) => person.ssn === ssn)
          .first()
      ).id,
    duckdb: async () => (await duck(`FROM ${quoted(fromDuck)} WHERE ssn = '${ssn}' LIMIT 1`))[0][0],
  },
});
