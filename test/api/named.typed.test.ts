import { col, count, type Dataset, dataset, type Int, opaque, range } from "clearset";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { planOf } from "../optimizer/tables.typed.ts";
import { Point, SHAPES } from "./fixtures.ts";

interface Sale {
  shop: number | null;
  units: Int;
  note?: string;
}

interface Shop {
  id: number | null;
  city: string;
  floor: Int;
}

const id = fc.constantFrom(null, Number.NaN, 0, -0, 1, 2, 3);
const small = fc.integer({ min: 0, max: 4 });
const sales = fc.array(
  fc.record(
    { shop: id, units: small, note: fc.constantFrom("", "gift") },
    { requiredKeys: ["shop", "units"], noNullPrototype: true },
  ),
  { maxLength: 12 },
) as fc.Arbitrary<Sale[]>;
const shops: fc.Arbitrary<Shop[]> = fc.array(
  fc.record({ id, city: fc.constantFrom("Oslo", "Rome"), floor: small }, { noNullPrototype: true }),
);
const RUNS = { numRuns: 25, seed: 15 };
const [noSales, noShops] = [dataset<Sale>([]), dataset<Shop>([])];

describe("joinAs, and semi and anti joins", () => {
  const on = (sale: Sale, shop: Shop) => sale.shop === shop.id && sale.units >= shop.floor;

  test("give what their lines of array code give", () =>
    fc.assert(
      fc.asyncProperty(sales, shops, async (left, right) => {
        const [a, b] = [dataset(left), dataset(right)];
        const matches = (sale: Sale) => right.filter((shop) => on(sale, shop));
        const inner = left.flatMap((sale) => matches(sale).map((at) => ({ ...sale, at })));
        const outer = left.flatMap((sale) =>
          (matches(sale).length > 0 ? matches(sale) : [null]).map((at) => ({ ...sale, at })),
        );
        expect(await a.joinAs("at", b, on).collect()).toStrictEqual(inner);
        expect(await a.joinAs("at", b, opaque(on), "left").collect()).toStrictEqual(outer);
        const notInOslo = a.joinAs("at", b, on, "left").filter((sale) => sale.at?.city !== "Oslo");
        expect(await notInOslo.map((sale) => sale.at?.floor).collect()).toEqual(
          outer.filter((sale) => sale.at?.city !== "Oslo").map((sale) => sale.at?.floor),
        );
        expect(await a.joinWith(b, on, "semi").collect()).toEqual(left.filter((sale) => matches(sale).length > 0));
        expect(await a.joinWith(b, on, "anti").collect()).toEqual(left.filter((sale) => matches(sale).length === 0));
      }),
      RUNS,
    ));

  test("a chain is hash joins, with each filter in its scan and only the columns that are read", async () => {
    const chain = noSales
      .joinAs("at", noShops, (sale, shop) => sale.shop === shop.id)
      .joinAs("above", noShops, (sale, shop) => sale.at.floor + 1 === shop.floor)
      .filter((sale) => sale.at.city === "Oslo" && sale.above.city === "Rome" && sale.units > 1)
      .map((sale) => sale.above.floor);
    const plan = await planOf(chain);
    expect(plan.filter((line) => /Join/.test(line)).map((line) => line.split(" ")[0])).toEqual([
      "HashJoin",
      "HashJoin",
    ]);
    expect(plan.filter((line) => line.startsWith("Scan"))).toEqual([
      "Scan [units > 1] <shop,units>",
      'Scan [city === "Oslo"] <id,city,floor>',
      'Scan [city === "Rome"] <city,floor>',
    ]);
  });

  test("joinAs takes rows of any shape", async () => {
    const one = dataset([1]);
    const all = () => true;
    expect(await dataset(SHAPES).joinAs("n", one, all).collect()).toStrictEqual(SHAPES.map((s) => ({ ...s, n: 1 })));
    expect(
      await one
        .joinAs("at", dataset([new Point(3, 4)]), all)
        .map((row) => row.at.norm())
        .first(),
    ).toBe(5);
    expect(
      await dataset([new Point(3, 4)])
        .joinAs("n", one, all)
        .first(),
    ).toStrictEqual({ x: 3, y: 4, n: 1 });
    expect(await one.joinAs("n", one, all).first()).toEqual({ value: 1, n: 1 });
  });

  test("joinAs says what is wrong", () => {
    expect(() => noSales.toDF().joinAs("shop", noShops, on as never)).toThrow(
      'joinAs would give more than one column called "shop". Choose another name.',
    );
    expect(() => noSales.joinAs("at", noShops, on, "full" as "left")).toThrow('"inner", "left", but got "full"');
  });
});

describe("named columns", () => {
  test("withColumns, groupBy, count and dropNulls give what their lines of array code give", () =>
    fc.assert(
      fc.asyncProperty(sales, async (rows) => {
        const all = dataset(rows);
        const changed = all.withColumns({
          units: (sale) => sale.units / 2,
          size: (sale) => sale.note?.length,
          more: col("units").plus(1),
        });
        expect(await changed.collect()).toStrictEqual(
          rows.map((sale) => ({ ...sale, units: sale.units / 2, size: sale.note?.length, more: sale.units + 1 })),
        );

        const keyOf = (sale: Sale) => `${sale.shop} ${sale.units > 1}`;
        const groups = [...new Set(rows.map(keyOf))].map((key) => rows.filter((sale) => keyOf(sale) === key));
        const counted = all
          .groupBy({ at: "shop", large: (sale) => sale.units > 1 })
          .agg({ n: count(), gifts: count((sale) => sale.note), plain: count(col("note").eq("")) });
        expect(await counted.collect()).toEqual(
          groups.map((group) => ({
            at: group[0].shop,
            large: group[0].units > 1,
            n: group.length,
            gifts: group.filter((sale) => sale.note).length,
            plain: group.filter((sale) => sale.note === "").length,
          })),
        );
        expect(await all.agg({ open: count((sale) => sale.shop) }).first()).toEqual({
          open: rows.filter((sale) => sale.shop).length,
        });

        const known = rows.filter((sale) => sale.shop !== null);
        expect(await all.dropNulls("shop").collect()).toStrictEqual(known);
        expect(await all.dropNulls().collect()).toStrictEqual(known.filter((sale) => sale.note !== undefined));
      }),
      RUNS,
    ));

  test("are lifted and pruned, and filters pass them", async () => {
    const report = noShops
      .dropNulls("id")
      .withColumns({ twice: (shop) => shop.id * 2, shout: (shop) => shop.city.toUpperCase() })
      .groupBy({ high: (shop) => shop.floor > 2 })
      .agg({ big: count((shop) => shop.twice > 4), loud: count((shop) => shop.shout === "OSLO") })
      .filter((group) => group.high)
      .select("big");
    const plan = await planOf(report);
    expect(plan.at(-1)).toBe("Scan [id != null, floor > 2] <id,floor>");
    expect(plan.join()).not.toMatch(/Filter|Deserialize/);
  });

  test("take functions however they are written, and closures run once a row", async () => {
    const seen: number[] = [];
    const half = (n: number) => n / 2;
    const name: string = "computed";
    const added = range(2).withColumns({
      half,
      method(n) {
        return n + 1;
      },
      encoder: (n) => `#${n}`,
    });
    expect(await added.explain()).not.toContain("Deserialize");
    expect(await added.take(1)).toEqual([{ value: 0, half: 0, method: 1, encoder: "#0" }]);
    const shared = { logged: (n: number) => seen.push(n) };
    expect(
      await range(2)
        .withColumns(shared)
        .filter((row) => row.logged > 1)
        .collect(),
    ).toEqual([{ value: 1, logged: 2 }]);
    expect(seen).toEqual([0, 1]);
    expect(
      await range(1)
        .withColumns({ [name]: (n: number) => n > 0 })
        .first(),
    ).toEqual({ value: 0, computed: false });
  });

  test("work on a DataFrame, a union and a generic row", async () => {
    const frame = dataset([{ a: 2, b: "x" }]).toDF();
    expect(await frame.withColumns({ big: (row) => row.a > 1, same: (row) => row.b }).first()).toEqual({
      a: 2,
      b: "x",
      big: true,
      same: "x",
    });
    expect(
      await frame
        .groupBy({ k: (row) => row.b })
        .count()
        .first(),
    ).toEqual({ k: "x", count: 1 });
    const sized = dataset(SHAPES).withColumns({
      size: (shape) => (shape.kind === "circle" ? shape.radius : shape.side),
    });
    expect(await sized.collect()).toStrictEqual(SHAPES.map((shape, index) => ({ ...shape, size: index + 1 })));
    expect(await dataset(SHAPES).dropNulls("label").collect()).toEqual([SHAPES[2]]);

    const far = <T extends { x: number }>(rows: Dataset<T>) =>
      rows.withColumns({ far: (row) => row.x > 1 }).filter((row) => row.far);
    const twice = <T>(rows: Dataset<T>) => rows.flatMap((row) => [row, row], rows.encoder);
    const points = dataset([new Point(1, 0), new Point(3, 4)]);
    expect(await far(twice(points)).collect()).toEqual(Array(2).fill({ x: 3, y: 4, far: true }));
    expect(points.encoder.decode(points.encoder.encode(new Point(3, 4))).norm()).toBe(5);
  });

  test("dropNulls narrows the columns, of any row", async () => {
    const nullable = (rows: Dataset<unknown>) => rows.schema.fields.map((field) => field.nullable);
    expect(nullable(noSales.dropNulls("shop"))).toEqual([false, false, true]);
    const numbers = dataset([1, null, 2]).dropNulls();
    expect([nullable(numbers), await numbers.collect()]).toEqual([[false], [1, 2]]);
    const pairs = dataset<[number | null, Point | null]>([
      [1, null],
      [null, new Point(3, 4)],
    ]).dropNulls("_2");
    expect(await (await pairs.cache()).map(([, point]) => point.norm()).collect()).toEqual([5]);
  });

  test("a group's rows are an array", async () => {
    const ends = range(5)
      .groupByKey((n) => n % 2)
      .mapGroups((_, rows) => [rows.length, rows.at(-1)]);
    expect(await ends.collect()).toEqual([
      [3, 4],
      [2, 3],
    ]);
  });

  test("say what is wrong", async () => {
    const frame = noSales.toDF();
    expect(() => frame.withColumns({ one: 1 as never })).toThrow('withColumns\'s "one" is not a lambda or a column');
    expect(() => frame.groupBy({ at: "shp" }).count()).toThrow('There is no column "shp"');
    expect(() => frame.groupBy({ count: "shop" }).count()).toThrow('more than one column called "count"');
    expect(() => frame.dropNulls("shp")).toThrow('There is no column "shp"');
    expect(() => count("shop" as never)).toThrow("use count(col(...).isNotNull())");
    const halves = range(2).withColumns({ half: (n): Int => n / 2 });
    await expect(halves.collect()).rejects.toThrow("Cannot store half: expected an Int");
  });
});
