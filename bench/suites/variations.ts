// One step away from the usual benchmarks: other kinds of key, nulls, either side written first, and other kinds of join.
import { avg, count, countDistinct, type Dataset, read, sum } from "clearset";
import { inputFile } from "../data/files.ts";
import { numberOption, Tally } from "../harness.ts";
import { duck, duckValues, quoted } from "../peers.ts";

interface Sale {
  id: number;
  customer: number;
  wide: bigint;
  code: string;
  day: Date;
  shop: number;
  rare: number | null;
  often: number;
  amount: number;
  minute: number;
}
interface Customer {
  customer: number;
  wide: bigint;
  code: string;
  area: number;
  part: number;
  segment: string;
  rate: number;
}
interface Band {
  from: number;
  to: number;
  rate: number;
}
interface Holiday {
  day: Date;
  rate: number;
}

const rows = numberOption("rows") ?? 2_000_000;
const customerCount = rows / 20;
const KEYS = "customer, customer * 92233720368 + 7 AS wide, 'customer-' || customer AS code";
const TABLES = {
  sales: `SELECT i::INT AS id, ${KEYS}, DATE '2015-01-01' + (hash(i, 2) % 3650)::INT AS day, (hash(i, 3) % 1000)::INT AS shop,
            CASE WHEN i % 100000 > 0 THEN (hash(i, 3) % 1000)::INT END AS rare, (hash(i, 4) % ${rows / 4})::INT AS often,
            (hash(i, 5) % 10000) / 100 AS amount, (hash(i, 6) % 1000000)::INT AS minute
          FROM (SELECT i, (hash(i, 1) % ${(customerCount * 1.1) | 0})::BIGINT AS customer FROM range(${rows}) t(i))`,
  customers: `SELECT ${KEYS}, (customer // 300)::INT AS area, (customer % 300)::INT AS part, 'segment ' || customer % 7 AS segment,
                (hash(customer) % 100) / 100 AS rate FROM range(${customerCount}) t(customer) ORDER BY hash(customer, 9)`,
  bands: `SELECT (i * 1000)::INT AS "from", (i * 1000 + 1000)::INT AS "to", i % 9 / 10 AS rate FROM range(1000) t(i) ORDER BY hash(i)`,
  holidays: "SELECT DATE '2015-01-01' + (i * 2)::INT AS day, i % 9 / 10 AS rate FROM range(1800) t(i)",
};
const paths: Record<string, string> = {};
for (const [name, select] of Object.entries(TABLES)) {
  paths[name] = await inputFile(`variations-${name}-${rows}.parquet`, (path) =>
    duck(`COPY (${select}) TO ${quoted(path)} (FORMAT parquet)`),
  );
  await duck(`CREATE TABLE ${name} AS FROM ${quoted(paths[name])}`);
}
const sales = await read.parquet<Sale>(paths.sales).cache();
const customers = await read.parquet<Customer>(paths.customers).cache();
const bands = await read.parquet<Band>(paths.bands).cache();
const holidays = await read.parquet<Holiday>(paths.holidays).cache();

const tally = new Tally();
const vary = (name: string, ours: () => Dataset<object>, sql: string) =>
  tally.compare({
    name,
    runs: numberOption("runs"),
    contenders: { clearset: async () => (await ours().collect()).map(Object.values), duckdb: () => duckValues(sql) },
  });

/** Reads every group's total, in a way that depends on which rows it has. */
const summary = (groups: Dataset<{ total: number }>) =>
  groups.agg({ groups: count(), squares: sum((x) => x.total * x.total) });
const summed = (keys: string, total = "sum(amount)") =>
  `SELECT count(*), sum(total * total) FROM (SELECT ${total} AS total FROM sales GROUP BY ${keys})`;

for (const [name, keys] of Object.entries({
  "a bigint": ["wide"],
  text: ["code"],
  "a date": ["day"],
  "two columns": ["shop", "day"],
  "a key with a few nulls": ["rare"],
  "keys that come four times": ["often"],
} as const)) {
  await vary(
    `group by ${name}`,
    () => summary(sales.groupBy(...keys).agg({ total: sum("amount") })),
    summed(keys.join()),
  );
}
await vary(
  "distinct counts in groups",
  () => summary(sales.groupBy("shop").agg({ total: countDistinct("customer") })),
  summed("shop", "count(DISTINCT customer)"),
);

const fees = (pairs: Dataset<[Sale, { rate: number }]>) =>
  pairs.agg({ pairs: count(), fees: sum(([sale, other]) => sale.amount * other.rate) });
const feesOn = (table: string, condition: string) =>
  `SELECT count(*), sum(amount * rate) FROM sales s JOIN ${table} o ON ${condition}`;

await vary(
  "join on a bigint",
  () => fees(sales.joinWith(customers, (s, c) => s.wide === c.wide)),
  feesOn("customers", "s.wide = o.wide"),
);
await vary(
  "join on text",
  () => fees(sales.joinWith(customers, (s, c) => s.code === c.code)),
  feesOn("customers", "s.code = o.code"),
);
await vary(
  "join on a date",
  () => fees(sales.joinWith(holidays, (s, h) => +s.day === +h.day)),
  feesOn("holidays", "s.day = o.day"),
);
await vary(
  "join on two columns",
  () => fees(sales.joinWith(customers, (s, c) => s.shop === c.area && s.often % 300 === c.part)),
  feesOn("customers", "shop = area AND often % 300 = part"),
);
await vary(
  "join on a key with nulls",
  () => fees(sales.joinWith(customers, (s, c) => s.rare === c.customer)),
  feesOn("customers", "rare = o.customer"),
);
await vary(
  "join on a range",
  () => fees(sales.joinWith(bands, (s, b) => b.from <= s.minute && s.minute < b.to)),
  feesOn("bands", `"from" <= minute AND minute < "to"`),
);

const BY_SEGMENT =
  "SELECT segment, sum(amount * rate) FROM sales JOIN customers USING (customer) GROUP BY 1 ORDER BY 2";
await vary(
  "join with the large side first",
  () =>
    sales
      .joinAs("c", customers, (s, c) => s.customer === c.customer)
      .groupBy({ segment: (x) => x.c.segment })
      .agg({ fees: sum((x) => x.amount * x.c.rate) })
      .orderBy("fees"),
  BY_SEGMENT,
);
await vary(
  "join with the small side first",
  () =>
    customers
      .joinAs("s", sales, (c, s) => s.customer === c.customer)
      .groupBy("segment")
      .agg({ fees: sum((x) => x.s.amount * x.rate) })
      .orderBy("fees"),
  BY_SEGMENT,
);
await vary(
  "full join",
  () =>
    sales
      .joinWith(customers, (s, c) => s.often === c.customer, "full")
      .agg({ rows: count(), amounts: sum(([s]) => s?.amount), rates: sum(([, c]) => c?.rate) }),
  "SELECT count(*), sum(amount), sum(rate) FROM sales s FULL JOIN customers c ON often = c.customer",
);
await vary(
  "an aggregate joined back",
  () =>
    sales
      .joinAs("own", sales.groupBy("customer").agg({ mean: avg("amount") }), (s, own) => s.customer === own.customer)
      .filter((x) => x.amount > x.own.mean * 1.4321)
      .agg({ rows: count(), total: sum("amount") }),
  "SELECT count(*), sum(amount) FROM sales JOIN (SELECT customer, avg(amount) AS mean FROM sales GROUP BY 1) USING (customer) WHERE amount > mean * 1.4321",
);
tally.print(`Variations, ${rows} rows`);
