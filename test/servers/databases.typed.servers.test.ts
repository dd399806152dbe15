import { execFile } from "node:child_process";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import Database from "better-sqlite3";
import { type Day, dataset, type Int, read } from "clearset";
import pg from "pg";
import { expect, onTestFinished, test } from "vitest";
import { newFolder } from "../sources/support.ts";

interface Member {
  id: Int;
  fullName: string;
  active: boolean;
  joined: Date;
  born: Day;
  visits: bigint;
  tags: string[];
  photo: Uint8Array | null;
  note?: string;
}

const MEMBERS: Member[] = Array.from({ length: 2500 }, (_, id) => ({
  id: id as Int,
  fullName: `Zoë '${id}`,
  active: id % 2 === 0,
  joined: new Date(1.7e12 + id * 1001),
  born: "1990-12-10" as Day,
  visits: 2n ** 60n + BigInt(id),
  tags: ["a", `${id}`],
  photo: id % 3 ? Uint8Array.of(0, id % 256) : null,
  ...(id % 5 === 0 && { note: "" }),
}));

const cellsOf = ({ id, fullName, active, joined, born, visits, tags, photo, note }: Member) => [
  ...[id, fullName, Number(active), joined.toISOString(), born, visits, JSON.stringify(tags)],
  ...[photo && Buffer.from(photo), note ?? null],
];

async function connected() {
  const client = new pg.Client();
  await client.connect();
  onTestFinished(() => client.end());
  return client;
}

test("rows go to SQLite in batches and come back, and a query that stops early frees the statement", async () => {
  const db = new Database(":memory:").defaultSafeIntegers();
  db.exec("create table members (id, full_name, active, joined, born, visits, tags, photo, note)");
  const insert = db.prepare("insert into members values (?, ?, ?, ?, ?, ?, ?, ?, ?)");
  for await (const rows of dataset(MEMBERS).batches(1000)) for (const row of rows) insert.run(cellsOf(row));
  const members = read.rows<Member>(() => db.prepare("select * from members").iterate());
  expect(await members.collect()).toStrictEqual(MEMBERS);
  expect(await members.take(1)).toEqual([MEMBERS[0]]);
  expect(db.prepare("delete from members where active").run().changes).toBe(1250);
  expect(await members.count()).toBe(1250);
});

test("rows go to PostgreSQL in batches and come back", async () => {
  const client = await connected();
  await client.query(`create table members (id int, full_name text, active boolean, joined timestamptz, born date,
    visits bigint, tags jsonb, photo bytea, note text)`);
  for await (const rows of dataset(MEMBERS).batches(1000)) {
    const marks = rows.map((_, row) => `(${Array.from({ length: 9 }, (_, cell) => `$${9 * row + cell + 1}`)})`);
    await client.query(`insert into members values ${marks}`, rows.flatMap(cellsOf));
  }
  const members = read.rows<Member>(async () => (await client.query("select * from members order by id")).rows);
  expect(await members.collect()).toStrictEqual(MEMBERS);
});

test("the example copies a table through a cursor to partitioned Parquet, on a disk and in a bucket", async () => {
  const client = await connected();
  await client.query(`create table orders as select n::bigint as id, 'c' || n % 7 as customer_name,
    (n / 100.0)::numeric(12, 2) as total, timestamptz '2022-01-01 00:00Z' + n * interval '1 hour' as placed_at,
    nullif(n % 2, 0)::text as note from generate_series(0, 19999) as n`);
  const file = (path) => fileURLToPath(new URL(`../../${path}`, import.meta.url));
  for (const target of [join(newFolder(), "orders"), "s3://lake/orders"]) {
    const args = [file("dist/cli/main.js"), "run", file("examples/export-orders.ts"), target];
    const { stdout } = await promisify(execFile)(process.execPath, args);
    expect(stdout).toContain("|2022| 8760|\n|2023| 8760|\n|2024| 2480|");
    expect(await read.parquet(target).filter("id = 19999").collect()).toEqual([
      { id: 19999n, customerName: "c0", total: 199.99, placedAt: new Date("2024-04-13T07:00Z"), note: "1", year: 2024 },
    ]);
  }
});
