import * as clearset from "clearset";
import {
  addDays,
  clockOf,
  col,
  type Dataset,
  type Day,
  type Decimal,
  dataset,
  dayOf,
  decimal,
  encoderFor,
  expr,
  type Int,
  instantOf,
  dayOf as localDay,
  max,
  opaque,
  range,
  startOf,
  sum,
} from "clearset";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { printed } from "../api/fixtures.ts";
import { tuned } from "../support/tuned.ts";

interface Sale {
  at: Date;
  zone: string;
  due: Day;
  paid: Day | null;
  price: Decimal<2>;
  quantity: Int;
}

const ZONES = ["America/New_York", "Asia/Kathmandu", "UTC"];
const SALES: Sale[] = Array.from({ length: 200 }, (_, i) => ({
  at: new Date(Date.UTC(2024, 2, 9) + i * 1_234_567),
  zone: ZONES[i % 3],
  due: addDays("2023-12-20", i),
  paid: i % 4 === 0 ? null : addDays("2024-02-01", i % 50),
  price: (i * 37 - 900) / 100,
  quantity: i % 7,
}));
const sales = dataset(SALES);
const typesOf = (rows: Dataset<unknown>) => rows.schema.fields.map(({ type }) => type).join(" ");

describe("the functions", () => {
  const derive = (sale: Sale) => ({
    day: dayOf(sale.at, sale.zone),
    clock: clockOf(sale.at, "America/New_York"),
    week: startOf("week", sale.due),
    reminder: sale.paid === null ? null : addDays(sale.paid, sale.quantity),
    opens: instantOf(sale.due, sale.zone),
    total: decimal(sale.price * sale.quantity * 1.075, 2) + 0,
  });
  const expected = SALES.map(derive);

  test("lift, and give what they give outside a query", async () => {
    const lifted = sales.map(derive);
    expect(await lifted.explain()).not.toContain("DeserializeToObject");
    expect(await lifted.collect()).toEqual(expected);
    expect(await sales.map(opaque(derive)).collect()).toEqual(expected);
  });

  test("give values that are always there", () => {
    const { fields } = sales.groupBy({ day: (sale) => dayOf(sale.at, "UTC") }).count().schema;
    expect(fields[0]).toEqual({ name: "day", type: "date", nullable: false });
  });

  test("lift under any name, and build no Date", async () => {
    const days = sales.map((sale) => [localDay(sale.at, "UTC"), clearset.clockOf(sale.at, "UTC").hour] as const);
    expect(await days.explain()).toContain('dayOf(at.getTime(), "UTC"), clockOf(at.getTime(), "UTC").hour');
  });

  test("take columns and SQL, where null gives null", async () => {
    const columns = sales.select(
      dayOf(col("at"), col("zone")).alias("day"),
      clockOf(col("at"), "America/New_York").alias("clock"),
      expr<Day>("start_of('week', due)").alias("week"),
      addDays(col("paid"), col("quantity")).alias("reminder"),
      instantOf(col("due"), col("zone")).alias("opens"),
      decimal(col("price").times(col("quantity")).times(1.075), 2).alias("total"),
    );
    expect(await columns.collect()).toEqual(expected);
    expect(typesOf(columns)).toMatch(/^date struct<.*> date date timestamp decimal\(15,2\)$/);
  });

  test("name a wrong value: a column's at once, and a row's when it is reached", async () => {
    expect(() => sales.select(dayOf(col("at"), "Oslo"))).toThrow('but got "Oslo"');
    expect(() => sales.toDF().select(addDays(col("price"), 1))).toThrow("needs a Day, but got price (decimal(15,2))");
    const wrong = sales.map((sale) => dayOf(sale.at, `${sale.zone}!`));
    await expect(wrong.collect()).rejects.toThrow('but got "America/New_York!"');
    expect(await wrong.limit(0).collect()).toEqual([]);
  });
});

describe("Day and Decimal", () => {
  test("keep their types through keys, extremes and unions, and lose them to arithmetic", () => {
    expect(typesOf(sales.groupByKey((sale) => dayOf(sale.at, "UTC")).agg({ top: max((sale) => sale.price) }))).toBe(
      "date decimal(15,2)",
    );
    const chosen = sales.map(({ paid, price }) => [paid ?? "9999-12-31", paid ? price : 0] as const);
    const mixed = sales.map(({ paid, price }) => [paid ?? "never", paid ? price : 0.001] as const);
    expect([chosen, chosen.union(chosen), mixed, chosen.union(mixed)].map(typesOf)).toEqual([
      "date decimal(15,2)",
      "date decimal(15,2)",
      "string double",
      "string double",
    ]);
    expect(typesOf(sales.map(({ due, price }) => [`${due}`, -price] as const))).toBe("string double");
    expect(typesOf(sales.select(col("due").cast("string"), col("price").cast("double")))).toBe("string double");
    expect(encoderFor<{ whole: Decimal<0> }>().schema.fields[0].type).toBe("decimal(15,0)");
  });

  test("are given up where TypeScript only inferred them", async () => {
    const folded = sales.limit(1).map((sale) => ({
      third: [sale.price, sale.price].reduce((a, b) => a + b / 7),
      both: [sale.due, sale.due].reduce((a, b) => `${a}/${b}`),
    }));
    expect(await folded.first()).toEqual({ third: -9 - 9 / 7, both: "2023-12-20/2023-12-20" });
    const joined = await sales.map((sale) => sale.due).reduce((a, b) => a + b);
    expect(joined).toHaveLength(2000);
  });

  test("are rounded or checked as they are stored, before the next step sees them", async () => {
    const halves = sales.map((sale): { half: Decimal<2> } => ({ half: sale.price / 2 }));
    expect(await halves.filter(({ half }) => half === -4.32).count()).toBe(1);
    const wrong = sales.map((sale): { due: Day } => ({ due: sale.due.replace("-12-", "-13-") }));
    await expect(wrong.collect()).rejects.toThrow(/Cannot store due: expected a Day .* got "2023-13-20"/);
  });

  test("have columns of their own in a union", async () => {
    type Entry = { kind: "a"; size: Decimal<1>; on: Day } | { kind: "b"; size: number; on: string };
    const entries: Entry[] = [
      { kind: "a", size: 1.5, on: "2024-01-01" },
      { kind: "b", size: 1.55, on: "soon" },
    ];
    expect(typesOf(dataset(entries))).toBe("string decimal(15,1) date double string");
    expect(await dataset(entries).collect()).toEqual(entries);
  });

  test("are bound by as<T>()", async () => {
    const loose = dataset([{ a: "2024-03-10", b: new Date("2024-03-10"), c: 1.005, d: 7n }]);
    const bound = loose.as<{ a: Day; b: Day; c: Decimal<2>; d: Decimal<2> }>();
    expect(await bound.first()).toEqual({ a: "2024-03-10", b: "2024-03-10", c: 1.01, d: 7 });
    expect(await bound.as<{ a: Date; c: Decimal<1> }>().first()).toEqual({ a: new Date("2024-03-10"), c: 1 });
    await expect(sales.as<{ at: Day }>().collect()).rejects.toThrow(
      "at holds 2024-03-09T00:20:34.567Z, which is no Day",
    );
    await expect(sales.as<{ zone: Day }>().collect()).rejects.toThrow('got "America/New_York"');
  });
});

describe("the sum of a Decimal", () => {
  type Line = { shop: boolean; price: Decimal<2> | null };
  const exactly = (lines: Line[]) => {
    const cents = lines.flatMap(({ price }) => (price === null ? [] : BigInt(price.toFixed(2).replace(".", ""))));
    return cents.length === 0 ? null : Number(`${cents.reduce((a, b) => a + b)}e-2`);
  };

  test("is exact, however the rows are cut", () => {
    const cents = fc.oneof(fc.integer({ min: -9999, max: 9999 }), fc.integer({ min: -1e13, max: 1e13 }));
    const line = fc.record({ shop: fc.boolean(), price: fc.option(cents.map((units) => units / 100)) });
    return fc.assert(
      fc.asyncProperty(
        fc.array(line, { maxLength: 60, size: "max" }),
        fc.integer({ min: 1, max: 9 }),
        (lines: Line[], batchRows) =>
          tuned({ batchRows }, async () => {
            const totals = await dataset(lines)
              .groupBy("shop")
              .agg({ total: sum("price") })
              .collect();
            for (const { shop, total } of totals)
              expect(total).toBe(exactly(lines.filter((line) => line.shop === shop)));
            const all = await dataset(lines)
              .agg({ total: sum(opaque((line: Line) => line.price)) })
              .first();
            expect(all.total).toBe(exactly(lines));
          }),
      ),
      { numRuns: 20, seed: 15 },
    );
  });

  test.each([7, 4096])("is exact though its running total is too long for a double, in batches of %i", (batchRows) =>
    tuned({ batchRows }, async () => {
      const amounts: Decimal<2>[] = [9_999_999_999_999.99, -9_999_999_999_999.98].flatMap((each) =>
        Array(99).fill(each),
      );
      expect(
        await dataset(amounts)
          .agg({ left: sum("value") })
          .first(),
      ).toEqual({ left: 0.99 });
      const byKey = dataset(amounts).groupBy({ one: () => 1 });
      expect(await byKey.agg({ left: sum("value") }).first()).toEqual({ one: 1, left: 0.99 });
    }),
  );

  test("is a Decimal, of at most 15 digits", async () => {
    const dimes = range(15).agg({ total: sum(() => decimal(0.1, 2)), plain: sum(() => 0.1) });
    expect(typesOf(dimes)).toBe("decimal(15,2) double");
    expect(await printed(() => dimes.select("total").show())).toContain("| 1.50|");
    await expect(
      range(10)
        .agg({ owed: sum(() => decimal(1e12, 2)) })
        .first(),
    ).rejects.toThrow(/Cannot store owed: expected a Decimal<2> .* got 10000000000000/);
  });
});

test("the example of invoices", async () => {
  // The same totals come from decimal arithmetic on the file's text.
  expect(await printed(() => import("../../examples/invoices.ts"))).toContain(
    [
      "|   quarter|lines|  shares| fees|   total|       due|",
      "+----------+-----+--------+-----+--------+----------+",
      "|2009-01-01|    9| 6001.37|15.01| 6016.38|2009-05-01|",
      "|2009-04-01|    9| 7516.24|18.79| 7535.03|2009-07-31|",
      "|2009-07-01|    9| 8965.05|22.41| 8987.46|2009-10-31|",
      "|2009-10-01|    9|10127.73|25.33|10153.06|2010-01-31|",
    ].join("\n"),
  );
});
