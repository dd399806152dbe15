// The reference chain straight from each file format, beside the native engines.
import { availableParallelism } from "node:os";
import { configure, read } from "clearset";
import { chain, duckChain, polarsChain } from "../chain.ts";
import { type Person, peopleCsv, peopleJson } from "../data/people.ts";
import { compare, numberOption } from "../harness.ts";
import { duckCsv, duckJson, PERSON, peopleParquet, pl, polarsCsv, quoted } from "../peers.ts";

const rows = numberOption("rows") ?? 2_000_000;
const [csv, json, parquet] = [await peopleCsv(rows), await peopleJson(rows), await peopleParquet(rows)];

await compare({
  name: "chain from CSV",
  contenders: {
    clearset: () => chain(read.csv<Person>(csv)),
    duckdb: () => duckChain(duckCsv(csv, PERSON)),
    polars: () => polarsChain(polarsCsv(csv, PERSON)),
  },
  targets: [{ atLeast: 2 }],
});

await compare({
  name: "chain from JSON lines",
  contenders: {
    clearset: () => chain(read.json<Person>(json)),
    duckdb: () => duckChain(duckJson(json, PERSON)),
    polars: () => polarsChain(pl.scanJson(json)),
  },
  targets: [{ atLeast: 1 }],
});

await compare({
  name: "chain from Parquet",
  contenders: {
    clearset: () => chain(read.parquet<Person>(parquet)),
    duckdb: () => duckChain(`read_parquet(${quoted(parquet)})`),
    polars: () => polarsChain(pl.scanParquet(parquet)),
  },
  targets: [{ atLeast: 0.7 }],
});

const withThreads = (threads: number) => () => {
  configure({ threads });
  return chain(read.csv<Person>(csv)).finally(() => configure({ threads: availableParallelism() }));
};

await compare({
  name: "threads on CSV",
  contenders: { "two threads": withThreads(2), "one thread": withThreads(1) },
  targets: [{ atLeast: 1.6 }],
  runs: 15,
});
