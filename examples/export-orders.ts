// Copies a PostgreSQL table to Parquet, with a folder for each year. The usual PG variables name the database.
//   clearset run examples/export-orders.ts s3://lake/orders
import { type Decimal, type Int, read } from "clearset";
import pg from "pg";

// The driver gives a bigint and a numeric as text, and the table's names are in snake case.
interface Order {
  id: bigint;
  customerName: string;
  total: Decimal<2>;
  placedAt: Date;
  note?: string;
}

async function* cursor(query: string): AsyncGenerator<object> {
  const client = new pg.Client();
  await client.connect();
  try {
    await client.query(`begin; declare found cursor for ${query}`);
    for (;;) {
      const { rows } = await client.query("fetch 5000 from found");
      if (rows.length === 0) return;
      yield* rows;
    }
  } finally {
    await client.end();
  }
}

const target = process.argv[2] ?? "orders";

await read
  .rows<Order>(() => cursor("select * from orders order by id"))
  .map((order) => ({ ...order, year: order.placedAt.getUTCFullYear() as Int }))
  .write.parquet(target, { partitionBy: ["year"], mode: "replacePartitions" });

await read.parquet(target).groupBy("year").count().show();
