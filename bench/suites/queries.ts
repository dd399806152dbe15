// Queries on a table in memory, beside the native engines.
import { avg, col, type Dataset, desc, read, sum, year } from "clearset";
import { chain, duckChain, earliestYear, polarsChain } from "../chain.ts";
import { type Person, peopleCsv } from "../data/people.ts";
import { compare, numberOption } from "../harness.ts";
import { duck, duckCsv, PERSON, pl, polarsCsv } from "../peers.ts";

const rows = numberOption("rows") ?? 2_000_000;
const csv = await peopleCsv(rows);

const load = {
  clearset: () => read.csv<Person>(csv).cache(),
  duckdb: () => duck(`CREATE OR REPLACE TABLE people AS FROM ${duckCsv(csv, PERSON)}`),
  polars: () => polarsCsv(csv, PERSON).collect(),
};

await compare({
  name: "loading the table from CSV",
  runs: 3,
  contenders: {
    clearset: { run: load.clearset, answer: (table: Dataset<Person>) => table.count() },
    duckdb: { run: load.duckdb, answer: (result) => result[0][0] },
    polars: { run: load.polars, answer: (table: pl.DataFrame) => table.height },
  },
});

const people = await load.clearset();
const frame = await load.polars();
await load.duckdb();

const polars = async (query: (people: pl.LazyDataFrame) => pl.LazyDataFrame) =>
  (await query(frame.lazy()).collect()).rows();
const salary = pl.col("salary");

await compare({
  name: "chain in memory",
  contenders: {
    clearset: () => chain(people),
    duckdb: () => duckChain("people"),
    polars: () => polarsChain(frame.lazy()),
  },
  targets: [{ atLeast: 2 }],
});

const dslChain = (firstFilter: Dataset<Person>) =>
  firstFilter
    .filter(col("salary").gt(80000))
    .filter(col("lastName").startsWith("J"))
    .filter(col("firstName").startsWith("D"))
    .count();

// `year` fails on text that is no date, so it must see every row first. A comparison of text can wait for the other tests.
await compare({
  name: "chain as lambdas and as the DSL",
  runs: 101,
  contenders: {
    lambdas: () => chain(people),
    "DSL, with year()": () => dslChain(people.filter(year(col("birthDate")).gt(earliestYear))),
    "DSL, comparing text": () => dslChain(people.filter(col("birthDate").gt(`${earliestYear}-12-31`))),
  },
  targets: [{ atLeast: 1 / 1.05 }],
});

await compare({
  name: "numeric filter and count",
  contenders: {
    clearset: async () => [[await people.filter((x) => x.salary > 80000).count()]],
    duckdb: () => duck("SELECT count(*) FROM people WHERE salary > 80000"),
    polars: () => polars((table) => table.select(salary.gt(80000).sum())),
  },
  targets: [{ atLeast: 1.5 }],
});

await compare({
  name: "conditional map and sum",
  contenders: {
    clearset: async () => {
      const taxes = people.map((x) => (x.salary > 80000 ? x.salary * 0.3 : x.salary * 0.2));
      return (await taxes.agg({ total: sum((tax) => tax) }).collect()).map(Object.values);
    },
    duckdb: () => duck("SELECT sum(CASE WHEN salary > 80000 THEN salary * 0.3 ELSE salary * 0.2 END) FROM people"),
    polars: () =>
      polars((table) => table.select(pl.when(salary.gt(80000)).then(salary.mul(0.3)).otherwise(salary.mul(0.2)).sum())),
  },
  targets: [{ atLeast: 1.5 }],
});

const byKey = (pairs: [number, unknown][]) => pairs.toSorted((a, b) => a[0] - b[0]);

await compare({
  name: "average over 1,000 groups",
  contenders: {
    clearset: {
      run: () =>
        people
          .groupByKey((x) => x.zip)
          .agg(avg((x) => x.salary))
          .collect(),
      answer: byKey,
    },
    duckdb: { run: () => duck("SELECT zip, avg(salary) FROM people GROUP BY zip"), answer: byKey },
    polars: { run: () => polars((table) => table.groupBy("zip").agg(salary.mean())), answer: byKey },
  },
  targets: [{ atLeast: 1.5 }],
});

await compare({
  name: "group-by on a nearly unique string",
  contenders: {
    clearset: async () => [
      [
        await people
          .groupByKey((x) => x.ssn)
          .count()
          .filter(([, n]) => n > 1)
          .count(),
      ],
    ],
    duckdb: () => duck("SELECT count(*) FROM (SELECT ssn FROM people GROUP BY ssn HAVING count(*) > 1)"),
    polars: () => polars((table) => table.groupBy("ssn").agg(pl.len().alias("n")).select(pl.col("n").gt(1).sum())),
  },
  targets: [{ atLeast: 1 }],
});

await compare({
  name: "top 10",
  contenders: {
    clearset: async () =>
      (
        await people
          .orderBy(
            desc((x) => x.salary),
            (x) => x.id,
          )
          .take(10)
      ).map(Object.values),
    duckdb: () => duck("FROM people ORDER BY salary DESC, id LIMIT 10"),
    polars: () => polars((table) => table.sort(["salary", "id"], [true, false]).limit(10)),
  },
  targets: [{ atLeast: 1 }],
});

// Each engine sorts all the columns into a table of its own. The peers' sorts need not be stable, so salaries are compared.
const SAMPLED = 50_000;
await compare({
  name: "full sort",
  contenders: {
    clearset: {
      run: () => people.orderBy((x) => x.salary).cache(),
      answer: (sorted: Dataset<Person>) => sorted.map((x) => x.salary).take(SAMPLED),
    },
    duckdb: {
      run: () => duck("CREATE OR REPLACE TABLE sorted AS FROM people ORDER BY salary"),
      answer: async () => (await duck(`SELECT salary FROM sorted LIMIT ${SAMPLED}`)).flat(),
    },
    polars: {
      run: () => frame.lazy().sort("salary").collect(),
      answer: (sorted: pl.DataFrame) => sorted.getColumn("salary").head(SAMPLED).toArray(),
    },
  },
  targets: [{ atLeast: 0.7 }],
});
