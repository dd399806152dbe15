import {
  avg,
  collectList,
  count,
  type Dataset,
  type Decimal,
  dataset,
  denseRank,
  desc,
  lag,
  lead,
  max,
  rank,
  rolling,
  rowNumber,
  running,
  session,
  sum,
} from "clearset";
import { expect, test } from "vitest";
import { openSession } from "./support/session.ts";

interface Reading {
  id: number;
  city: string | null;
  at: Date;
  high: number | null;
  note?: string;
  place: { floor: number } | null;
  price: Decimal<2>;
}

const spark = await openSession();
const READINGS: Reading[] = Array.from({ length: 40 }, (_, id) => ({
  id,
  city: ["Oslo", null, "Åre", "Oslo", `only ${id}`][(id * 7) % 5],
  at: new Date(((id * 13) % 17) * 1000),
  high: [null, 2, Number.NaN, 2, -3.5, 8, 0][id % 7],
  ...(id % 4 > 0 && { note: ["😀", "\uffff", "a"][id % 3] }),
  place: id % 6 === 0 ? null : { floor: id % 3 },
  price: id / 10,
}));
const [here, there] = [dataset(READINGS), spark.dataset(READINGS)];

test.for<[string, (rows: Dataset<Reading>) => Dataset<unknown>]>([
  [
    "places and neighbours",
    (rows) =>
      rows
        .groupBy("city")
        .orderBy(desc("high"), (r) => r.note)
        .withColumns({
          n: rowNumber(),
          rank: rank(),
          dense: denseRank(),
          before: lag((r) => r.note),
          after: lead("place", 2),
          spell: session((last, r) => +r.at - +last.at > 2000),
        }),
  ],
  [
    "frames",
    (rows) =>
      rows
        .groupByKey((r) => r.city)
        .orderBy("at")
        .withColumns({
          paid: running(sum("price")),
          mean: rolling(
            { rows: 2 },
            avg((r) => r.high),
          ),
          word: rolling({ rows: 3 }, max("note")),
          size: count(),
        }),
  ],
  ["one group", (rows) => rows.withColumns({ n: rowNumber(), total: running(sum("id")) })],
  ["the first of each group", (rows) => rows.groupBy("city").orderBy(desc("at")).limit(2)],
  [
    "lists in order",
    (rows) =>
      rows
        .groupBy("city")
        .orderBy("at")
        .agg({ ids: collectList("id") }),
  ],
  [
    "an as-of lookup",
    (rows) => rows.lookup("last", rows.orderBy(desc("at")), (l, r) => l.city === r.city && r.at < l.at),
  ],
])("%s are as they are here", async ([, query]) => {
  expect(await query(there).collect()).toEqual(await query(here).collect());
});

test("what Spark's frames would answer otherwise is refused", async () => {
  const ordered = there.groupBy("city").orderBy("at");
  await expect(ordered.withColumns({ n: rolling({ days: 1 }, count()) }).collect()).rejects.toThrow(
    "Spark cannot run rolling over a span of time",
  );
  await expect(ordered.withColumns({ ids: running(collectList("id")) }).collect()).rejects.toThrow(
    "Spark cannot run collectList in a window",
  );
});
