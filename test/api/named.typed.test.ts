import { dataset, type Int, opaque } from "clearset";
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
