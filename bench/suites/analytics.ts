// Everyday analytics on cached rows in 5,000 groups, beside DuckDB. Long results are summed, by a weight for each row.
import {
  avg,
  clockOf,
  corr,
  count,
  type Decimal,
  dayOf,
  desc,
  lag,
  median,
  range,
  rolling,
  session,
  startOf,
  sum,
} from "clearset";
import { compare, numberOption, Tally } from "../harness.ts";
import { duck } from "../peers.ts";

interface Sale {
  id: number;
  at: Date;
  shop: number;
  price: Decimal<2>;
  weight: number;
}

const rows = numberOption("rows") ?? 2_000_000;
const ZONE = "America/New_York";
const [START, SECONDS] = [Date.UTC(2020, 0), 5 * 365 * 86_400];

// The times are in no order, so that no row can reuse the work of the one before.
const sales = await range(rows)
  .map((i): Sale => {
    const at = new Date(START + ((i * 102_334_155) % SECONDS) * 1000);
    const price = ((i * 104_729) % 100_003) / 100;
    return { id: i, at, shop: (i * 7919) % 5000, price, weight: price / 8 + ((i * 31) % 997) };
  })
  .cache();
const offers = await range(rows / 10)
  .map((i) => ({ at: new Date(START + ((i * 63_245_987) % SECONDS) * 1000), shop: (i * 104_729) % 5000, rate: i % 89 }))
  .cache();
await duck(`CREATE TABLE sales AS SELECT i::DOUBLE AS id,
  to_timestamp(${START / 1000} + (i * 102334155) % ${SECONDS}) AS "at", ((i * 7919) % 5000)::DOUBLE AS shop,
  ((i * 104729) % 100003 * 0.01)::DECIMAL(15, 2) AS price, (i * 104729) % 100003 / 100 / 8 + (i * 31) % 997 AS weight
  FROM range(${rows}) r(i)`);
await duck(`CREATE TABLE offers AS SELECT to_timestamp(${START / 1000} + (i * 63245987) % ${SECONDS}) AS "at",
  ((i * 104729) % 5000)::DOUBLE AS shop, (i % 89)::DOUBLE AS rate FROM range(${rows / 10}) r(i)`);

const valuesOf = (result: object[]) => result.map(Object.values);

const tally = new Tally();
const race = (name: string, query: { collect(): Promise<object[]> }, sql: string) =>
  tally.compare({ name, contenders: { clearset: () => query.collect().then(valuesOf), duckdb: () => duck(sql) } });

const byShop = sales.groupBy("shop");
const inTime = byShop.orderBy("at");
const IN_TIME = 'PARTITION BY shop ORDER BY "at"';
const GAP = 5 * 86_400_000;

await race(
  "median",
  byShop.agg({ median: median("weight") }).orderBy("shop"),
  "SELECT shop, median(weight) FROM sales GROUP BY shop ORDER BY shop",
);
await race(
  "correlation",
  byShop.agg({ r: corr("price", "weight") }).orderBy("shop"),
  "SELECT shop, corr(price, weight) FROM sales GROUP BY shop ORDER BY shop",
);
await race(
  "top 3",
  byShop
    .orderBy(desc("weight"))
    .limit(3)
    .agg({ n: count(), total: sum("weight"), ids: sum("id") }),
  `SELECT count(*), sum(weight), sum(id) FROM (
    SELECT id, weight FROM sales QUALIFY row_number() OVER (PARTITION BY shop ORDER BY weight DESC) <= 3)`,
);
await race(
  "lag",
  inTime
    .withColumns({ before: lag((sale) => sale.weight) })
    .agg({ total: sum((sale) => (sale.before ?? 0) * sale.weight) }),
  `SELECT sum(before * weight) FROM (SELECT weight, lag(weight) OVER (${IN_TIME}) AS before FROM sales)`,
);
await race(
  "rolling mean of 100",
  inTime
    .withColumns({
      mean: rolling(
        { rows: 100 },
        avg((sale) => sale.weight),
      ),
    })
    .agg({ total: sum((sale) => sale.mean * sale.weight) }),
  `SELECT sum(mean * weight) FROM (SELECT weight, avg(weight) OVER (${IN_TIME} ROWS 99 PRECEDING) AS mean FROM sales)`,
);
await race(
  "sessions",
  inTime
    .withColumns({ spell: session((last, sale) => +sale.at - +last.at > GAP) })
    .agg({ total: sum((sale) => sale.spell * sale.weight) }),
  `SELECT sum(spell * weight) FROM (
    SELECT weight, 1 + count(*) FILTER (WHERE starts) OVER (${IN_TIME} ROWS UNBOUNDED PRECEDING) AS spell FROM (
      SELECT shop, "at", weight, epoch_ms("at") - lag(epoch_ms("at")) OVER (${IN_TIME}) > ${GAP} AS starts FROM sales))`,
);
await race(
  "as-of lookup",
  sales
    .lookup("offer", offers.orderBy(desc("at")), (sale, offer) => sale.shop === offer.shop && offer.at <= sale.at)
    .agg({ total: sum((sale) => (sale.offer?.rate ?? 0) * sale.weight) }),
  'SELECT sum(rate * weight) FROM sales s ASOF LEFT JOIN offers o ON s.shop = o.shop AND o."at" <= s."at"',
);

await tally.compare({
  name: "count by local day",
  contenders: {
    clearset: () =>
      sales
        .groupBy({ day: (sale) => dayOf(sale.at, ZONE) })
        .count()
        .orderBy("day")
        .collect()
        .then(valuesOf),
    duckdb: () =>
      duck(`SELECT day::VARCHAR, n FROM (
        SELECT timezone('${ZONE}', "at")::DATE AS day, count(*) AS n FROM sales GROUP BY day) ORDER BY day`),
  },
});
tally.print("Analytics beside DuckDB");

await compare({
  name: "count by local month and hour",
  contenders: {
    clearset: () =>
      sales
        .groupBy({
          month: (sale) => startOf("month", dayOf(sale.at, ZONE)),
          hour: (sale) => clockOf(sale.at, ZONE).hour,
        })
        .agg({ n: count() })
        .orderBy("month", "hour")
        .collect()
        .then(valuesOf),
    duckdb: () =>
      duck(`SELECT month::DATE::VARCHAR, hour, n FROM (
        SELECT date_trunc('month', here) AS month, hour(here) AS hour, count(*) AS n
        FROM (SELECT timezone('${ZONE}', "at") AS here FROM sales) GROUP BY ALL) ORDER BY month, hour`),
  },
});

await compare({
  name: "exact sum by shop",
  contenders: {
    clearset: () =>
      sales
        .groupBy("shop")
        .agg({ total: sum("price") })
        .orderBy("shop")
        .collect()
        .then(valuesOf),
    duckdb: () => duck("SELECT shop, sum(price)::DOUBLE FROM sales GROUP BY shop ORDER BY shop"),
  },
});
