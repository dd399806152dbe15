// Local days and sums of money over cached rows, beside DuckDB.
import { clockOf, count, type Decimal, dayOf, range, startOf, sum } from "clearset";
import { compare, numberOption } from "../harness.ts";
import { duck } from "../peers.ts";

interface Sale {
  at: Date;
  shop: number;
  price: Decimal<2>;
}

const rows = numberOption("rows") ?? 2_000_000;
const ZONE = "America/New_York";
const [START, SECONDS] = [Date.UTC(2020, 0), 5 * 365 * 86_400];

// The times are in no order, so that no row can reuse the work of the one before.
const sales = await range(rows)
  .map((i): Sale => {
    const at = new Date(START + ((i * 102_334_155) % SECONDS) * 1000);
    return { at, shop: (i * 7919) % 5000, price: ((i * 104_729) % 100_000) / 100 };
  })
  .cache();
await duck(`CREATE TABLE sales AS SELECT
  to_timestamp(${START / 1000} + (i * 102334155) % ${SECONDS}) AS "at", ((i * 7919) % 5000)::DOUBLE AS shop,
  ((i * 104729) % 100000 * 0.01)::DECIMAL(15, 2) AS price FROM range(${rows}) r(i)`);

const valuesOf = (result: object[]) => result.map(Object.values);

await compare({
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
  targets: [{ atLeast: 1 }],
});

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
