import { deepStrictEqual } from "node:assert";
import {
  collectSet,
  corr,
  count,
  type Dataset,
  dataset,
  first,
  last,
  maxBy,
  median,
  minBy,
  quantile,
  variance,
} from "clearset";
import { expect, test } from "vitest";
import { type Item, makeItems } from "../engine/rows.typed.ts";
import { expectSameInAnyOrder, openSession } from "./support/session.ts";

const items = makeItems(60);
const spark = await openSession();
const onBoth = <U>(query: (rows: Dataset<Item>) => Dataset<U>) =>
  Promise.all([query(spark.dataset<Item>(items)).collect(), query(dataset<Item>(items)).collect()]);

const rounded = (rows: object[]) =>
  rows.map((row) => Object.values(row).map((value) => (typeof value === "number" ? +value.toPrecision(9) + 0 : value)));

test("quantiles, variance and corr", async () => {
  const [there, here] = await onBoth((rows) =>
    rows.groupBy("word").agg({
      middle: median((x) => x.ratio),
      low: quantile((x) => (x.flag ? x.small : null), 0.3),
      top: quantile("maybe", 1),
      spread: variance("ratio"),
      r: corr(
        (x) => (x.small > 3 ? null : x.id),
        (x) => x.ratio,
      ),
      flat: corr("id", () => 1),
    }),
  );
  expect(rounded(there)).toEqual(rounded(here));
});

test("the aggregates that choose", async () => {
  const [there, here] = await onBoth((rows) =>
    rows.groupBy("small").agg({
      a: first("note"),
      b: last((x) => x.place),
      c: minBy((x) => x.word),
      d: maxBy("maybe"),
      e: collectSet("maybe"),
      f: collectSet("note"),
      g: collectSet("marks"),
    }),
  );
  deepStrictEqual(there, here);
});

test("pivot, with and without its names", async () => {
  deepStrictEqual(
    ...(await onBoth((rows) =>
      rows.groupBy("small").pivot(
        (x) => x.word,
        ["a", "é"],
        maxBy((x) => x.ratio),
      ),
    )),
  );
  deepStrictEqual(...(await onBoth((rows) => rows.groupBy("small").pivot("flag", count()))));
});

test("describe", async () => {
  const [there, here] = await onBoth((rows) => rows.select("small", "note", "ended").describe());
  expectSameInAnyOrder(rounded(there), rounded(here));
});
