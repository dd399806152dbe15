// The H2O db-benchmark's questions. As there, each engine keeps its whole result as a table, which is checked afterwards.
import { avg, corr, count, type Dataset, desc, max, median, min, read, stddev, sum } from "clearset";
import { type Big, type Grouped, groupedCsv, joinCsvs, type Left, type Medium, type Small } from "../data/h2o.ts";
import { numberOption, Tally } from "../harness.ts";
import { duck, duckValues, pl, quoted } from "../peers.ts";

const rows = numberOption("rows") ?? 2_000_000;
const paths = { g: await groupedCsv(rows), ...(await joinCsvs(rows)) };
const frames: Record<string, pl.DataFrame> = {};
for (const [name, path] of Object.entries(paths)) {
  await duck(`CREATE TABLE ${name} AS FROM ${quoted(path)}`);
  frames[name] = pl.readCSV(path);
}
const g = await read.csv<Grouped>(paths.g).cache();
const x = await read.csv<Left>(paths.x).cache();
const small = await read.csv<Small>(paths.small).cache();
const medium = await read.csv<Medium>(paths.medium).cache();
const big = await read.csv<Big>(paths.big).cache();

const tally = new Tally();

/** The answer is the number of rows, and the total of each of `checked`. */
async function ask(
  name: string,
  checked: string[],
  ours: () => Dataset<object>,
  sql: string,
  theirs: () => pl.LazyDataFrame,
): Promise<void> {
  const totals = Object.fromEntries(checked.map((column) => [column, sum(column)]));
  await tally.compare({
    name,
    runs: numberOption("runs"),
    contenders: {
      clearset: {
        run: () => ours().cache(),
        answer: async (table: Dataset<object>) =>
          Object.values(
            (
              await table
                .toDF()
                .agg({ rows: count(), ...totals })
                .collect()
            )[0],
          ),
      },
      duckdb: {
        run: () => duck(`CREATE OR REPLACE TABLE answer AS ${sql}`),
        answer: async () =>
          (await duckValues(`SELECT count(*), ${checked.map((column) => `sum(${column})`)} FROM answer`))[0],
      },
      polars: {
        run: () => theirs().collect(),
        answer: (frame: pl.DataFrame) => [frame.height, ...checked.map((column) => frame.getColumn(column).sum())],
      },
    },
  });
}

const by = (...keys: string[]) => frames.g.lazy().groupBy(keys);
const { col } = pl;
const [v1, v2, v3] = ["v1", "v2", "v3"].map((name) => col(name));

await ask(
  "group 1: a sum by 100 strings",
  ["v1"],
  () => g.groupBy("id1").agg({ v1: sum((r) => r.v1) }),
  "SELECT id1, sum(v1) AS v1 FROM g GROUP BY ALL",
  () => by("id1").agg(v1.sum()),
);
await ask(
  "group 2: a sum by two of them",
  ["v1"],
  () => g.groupBy("id1", "id2").agg({ v1: sum((r) => r.v1) }),
  "SELECT id1, id2, sum(v1) AS v1 FROM g GROUP BY ALL",
  () => by("id1", "id2").agg(v1.sum()),
);
await ask(
  "group 3: a sum and a mean by many strings",
  ["v1", "v3"],
  () => g.groupBy("id3").agg({ v1: sum((r) => r.v1), v3: avg((r) => r.v3) }),
  "SELECT id3, sum(v1) AS v1, avg(v3) AS v3 FROM g GROUP BY ALL",
  () => by("id3").agg(v1.sum(), v3.mean()),
);
await ask(
  "group 4: three means by 100 numbers",
  ["v1", "v2", "v3"],
  () => g.groupBy("id4").agg({ v1: avg((r) => r.v1), v2: avg((r) => r.v2), v3: avg((r) => r.v3) }),
  "SELECT id4, avg(v1) AS v1, avg(v2) AS v2, avg(v3) AS v3 FROM g GROUP BY ALL",
  () => by("id4").agg(v1.mean(), v2.mean(), v3.mean()),
);
await ask(
  "group 5: three sums by many numbers",
  ["v1", "v2", "v3"],
  () => g.groupBy("id6").agg({ v1: sum((r) => r.v1), v2: sum((r) => r.v2), v3: sum((r) => r.v3) }),
  "SELECT id6, sum(v1) AS v1, sum(v2) AS v2, sum(v3) AS v3 FROM g GROUP BY ALL",
  () => by("id6").agg(v1.sum(), v2.sum(), v3.sum()),
);
await ask(
  "group 6: a median and a deviation by two numbers",
  ["median", "sd"],
  () => g.groupBy("id4", "id5").agg({ median: median((r) => r.v3), sd: stddev((r) => r.v3) }),
  "SELECT id4, id5, median(v3) AS median, stddev(v3) AS sd FROM g GROUP BY ALL",
  () => by("id4", "id5").agg(v3.median().alias("median"), v3.std().alias("sd")),
);
await ask(
  "group 7: a range by many strings",
  ["spread"],
  () =>
    g
      .groupBy("id3")
      .agg({ high: max((r) => r.v1), low: min((r) => r.v2) })
      .map(({ id3, high, low }) => ({ id3, spread: high - low })),
  "SELECT id3, max(v1) - min(v2) AS spread FROM g GROUP BY ALL",
  () => by("id3").agg(v1.max().sub(v2.min()).alias("spread")),
);
await ask(
  "group 8: the top 2 of many groups",
  ["v3"],
  () => g.groupBy("id6").orderBy(desc("v3")).limit(2).select("id6", "v3"),
  "SELECT id6, v3 FROM g QUALIFY row_number() OVER (PARTITION BY id6 ORDER BY v3 DESC) <= 2",
  () => by("id6").agg(v3.sort(true).head(2)).explode("v3"),
);
await ask(
  "group 9: a squared correlation by two keys",
  ["r2"],
  () =>
    g
      .groupBy("id2", "id4")
      .agg({ r: corr("v1", "v2") })
      .map(({ id2, id4, r }) => ({ id2, id4, r2: r && r ** 2 })),
  "SELECT id2, id4, corr(v1, v2) ** 2 AS r2 FROM g GROUP BY ALL",
  () => by("id2", "id4").agg(pl.pearsonCorr(v1, v2).pow(2).alias("r2")),
);
await ask(
  "group 10: a sum and a count by six keys",
  ["v3", "n"],
  () => g.groupBy("id1", "id2", "id3", "id4", "id5", "id6").agg({ v3: sum((r) => r.v3), n: count() }),
  "SELECT id1, id2, id3, id4, id5, id6, sum(v3) AS v3, count(*) AS n FROM g GROUP BY ALL",
  () => by("id1", "id2", "id3", "id4", "id5", "id6").agg(v3.sum(), v1.count().alias("n")),
);

const joined =
  (other: string, on: string, how: "inner" | "left" = "inner") =>
  () =>
    frames.x.lazy().join(frames[other].lazy(), { on, how });
const V = ["v1", "v2"];

await ask(
  "join 1: small, on a number",
  V,
  () => x.joinWith(small, (a, b) => a.id1 === b.id1).map(([a, b]) => ({ ...a, otherId4: b.id4, v2: b.v2 })),
  "SELECT x.*, b.id4 AS otherId4, v2 FROM x JOIN small b USING (id1)",
  joined("small", "id1"),
);
await ask(
  "join 2: medium, on a number",
  V,
  () =>
    x
      .joinWith(medium, (a, b) => a.id2 === b.id2)
      .map(([a, b]) => ({ ...a, otherId1: b.id1, otherId4: b.id4, otherId5: b.id5, v2: b.v2 })),
  "SELECT x.*, b.id1 AS otherId1, b.id4 AS otherId4, b.id5 AS otherId5, v2 FROM x JOIN medium b USING (id2)",
  joined("medium", "id2"),
);
await ask(
  "join 3: medium, outer, on a number",
  V,
  () =>
    x
      .joinWith(medium, (a, b) => a.id2 === b.id2, "left")
      .map(([a, b]) => ({
        ...a,
        otherId1: b?.id1 ?? null,
        otherId4: b?.id4 ?? null,
        otherId5: b?.id5 ?? null,
        v2: b?.v2 ?? null,
      })),
  "SELECT x.*, b.id1 AS otherId1, b.id4 AS otherId4, b.id5 AS otherId5, v2 FROM x LEFT JOIN medium b USING (id2)",
  joined("medium", "id2", "left"),
);
await ask(
  "join 4: medium, on a string",
  V,
  () =>
    x
      .joinWith(medium, (a, b) => a.id5 === b.id5)
      .map(([a, b]) => ({ ...a, otherId1: b.id1, otherId2: b.id2, otherId4: b.id4, v2: b.v2 })),
  "SELECT x.*, b.id1 AS otherId1, b.id2 AS otherId2, b.id4 AS otherId4, v2 FROM x JOIN medium b USING (id5)",
  joined("medium", "id5"),
);
await ask(
  "join 5: big, on a number",
  V,
  () =>
    x
      .joinWith(big, (a, b) => a.id3 === b.id3)
      .map(([a, b]) => ({
        ...a,
        otherId1: b.id1,
        otherId2: b.id2,
        otherId4: b.id4,
        otherId5: b.id5,
        otherId6: b.id6,
        v2: b.v2,
      })),
  "SELECT x.*, b.id1 AS otherId1, b.id2 AS otherId2, b.id4 AS otherId4, b.id5 AS otherId5, b.id6 AS otherId6, v2 FROM x JOIN big b USING (id3)",
  joined("big", "id3"),
);
tally.print(`H2O, ${rows} rows`);
