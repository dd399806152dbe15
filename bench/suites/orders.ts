// A join, and TPC-H Q1 and Q6, on generated tables in memory, beside the native engines.
import { avg, count, read, sum } from "clearset";
import { type LineItem, lineItemsCsv, type Part, partsCsv } from "../data/orders.ts";
import { compare, numberOption } from "../harness.ts";
import { type Columns, duck, duckCsv, pl, polarsCsv } from "../peers.ts";

const LINE_ITEM: Columns = {
  partKey: "INTEGER",
  quantity: "DOUBLE",
  price: "DOUBLE",
  discount: "DOUBLE",
  tax: "DOUBLE",
  returnFlag: "VARCHAR",
  lineStatus: "VARCHAR",
  shipDate: "DATE",
};
const PART: Columns = { key: "INTEGER", weight: "DOUBLE" };

const [itemsFile, partsFile] = [await lineItemsCsv(numberOption("rows") ?? 2_000_000), await partsCsv()];
const items = await read.csv<LineItem>(itemsFile).cache();
const parts = await read.csv<Part>(partsFile).cache();
const itemFrame = await polarsCsv(itemsFile, LINE_ITEM).collect();
const partFrame = await polarsCsv(partsFile, PART).collect();
await duck(`CREATE TABLE items AS FROM ${duckCsv(itemsFile, LINE_ITEM)}`);
await duck(`CREATE TABLE parts AS FROM ${duckCsv(partsFile, PART)}`);

const rowsOf = async (query: pl.LazyDataFrame) => (await query.collect()).rows();
const [quantity, price, discount, shipDate] = ["quantity", "price", "discount", "shipDate"].map((name) => pl.col(name));
const day = (date: Date) =>
  pl
    .lit(date.getTime() / 86_400_000)
    .cast(pl.Int32)
    .cast(pl.Date);

await compare({
  name: "join with a 100,000-row table",
  contenders: {
    clearset: async () => {
      const joined = items.joinWith(parts, (item, part) => item.partKey === part.key, "inner");
      return (await joined.agg({ total: sum(([item, part]) => item.quantity * part.weight) }).collect()).map(
        Object.values,
      );
    },
    duckdb: () => duck("SELECT sum(quantity * weight) FROM items JOIN parts ON partKey = key"),
    polars: () =>
      rowsOf(
        itemFrame
          .lazy()
          .join(partFrame.lazy(), { leftOn: "partKey", rightOn: "key" })
          .select(quantity.mul(pl.col("weight")).sum()),
      ),
  },
  targets: [{ atLeast: 1 }],
});

const cutoff = new Date("1998-09-02");
const discounted = price.mul(pl.lit(1).sub(discount));

await compare({
  name: "TPC-H Q1",
  contenders: {
    clearset: async () => {
      const groups = await items
        .filter((x) => x.shipDate <= cutoff)
        .groupByKey((x) => ({ returnFlag: x.returnFlag, lineStatus: x.lineStatus }))
        .agg({
          totalQuantity: sum((x) => x.quantity),
          totalPrice: sum((x) => x.price),
          discounted: sum((x) => x.price * (1 - x.discount)),
          charged: sum((x) => x.price * (1 - x.discount) * (1 + x.tax)),
          meanQuantity: avg((x) => x.quantity),
          meanPrice: avg((x) => x.price),
          meanDiscount: avg((x) => x.discount),
          items: count(),
        })
        .orderBy(
          (group) => group.key.returnFlag,
          (group) => group.key.lineStatus,
        )
        .collect();
      return groups.map(({ key, ...figures }) => [...Object.values(key), ...Object.values(figures)]);
    },
    duckdb: () =>
      duck(`SELECT returnFlag, lineStatus, sum(quantity), sum(price), sum(price * (1 - discount)),
          sum(price * (1 - discount) * (1 + tax)), avg(quantity), avg(price), avg(discount), count(*)
        FROM items WHERE shipDate <= DATE '1998-09-02' GROUP BY ALL ORDER BY returnFlag, lineStatus`),
    polars: () =>
      rowsOf(
        itemFrame
          .lazy()
          .filter(shipDate.ltEq(day(cutoff)))
          .groupBy(["returnFlag", "lineStatus"])
          .agg(
            quantity.sum().alias("totalQuantity"),
            price.sum().alias("totalPrice"),
            discounted.sum().alias("discounted"),
            discounted.mul(pl.col("tax").add(1)).sum().alias("charged"),
            quantity.mean().alias("meanQuantity"),
            price.mean().alias("meanPrice"),
            discount.mean().alias("meanDiscount"),
            pl.len(),
          )
          .sort(["returnFlag", "lineStatus"]),
      ),
  },
  targets: [{ atLeast: 1 }],
});

const [from, until] = [new Date("1994-01-01"), new Date("1995-01-01")];

await compare({
  name: "TPC-H Q6",
  contenders: {
    clearset: async () => {
      const matching = items
        .filter((x) => x.shipDate >= from && x.shipDate < until)
        .filter((x) => x.discount >= 0.05 && x.discount <= 0.07 && x.quantity < 24);
      return (await matching.agg({ revenue: sum((x) => x.price * x.discount) }).collect()).map(Object.values);
    },
    duckdb: () =>
      duck(`SELECT sum(price * discount) FROM items
        WHERE shipDate >= DATE '1994-01-01' AND shipDate < DATE '1995-01-01' AND discount BETWEEN 0.05 AND 0.07 AND quantity < 24`),
    polars: () =>
      rowsOf(
        itemFrame
          .lazy()
          .filter(shipDate.gtEq(day(from)).and(shipDate.lt(day(until))))
          .filter(discount.gtEq(0.05).and(discount.ltEq(0.07)).and(quantity.lt(24)))
          .select(price.mul(discount).sum()),
      ),
  },
  targets: [{ atLeast: 1 }],
});
