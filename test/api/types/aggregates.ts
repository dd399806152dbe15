import {
  avg,
  type ColumnSummary,
  col,
  collectSet,
  corr,
  count,
  first,
  type Int,
  last,
  maxBy,
  median,
  minBy,
  quantile,
  type Row,
  variance,
} from "clearset";
import { frame, type Person, people, rowOf } from "./fixtures.ts";

const byLevel = people.groupBy("level");
type Level = Person["level"];

rowOf(
  byLevel.agg({
    a: median((p) => p.salary),
    b: median("bonus"),
    c: quantile((p) => p.views, 0.9),
    d: quantile(col("bonus"), 0.9),
    e: variance("salary"),
    f: corr(
      (p) => p.salary,
      (p) => p.bonus,
    ),
    g: corr("salary", col("views")),
    h: corr((p) => p.salary, "id"),
    i: corr("id", (p) => p.salary),
  }),
).toEqualTypeOf<{
  level: Level;
  a: number;
  b: number | null;
  c: number;
  d: number | null;
  e: number | null;
  f: number | null;
  g: number | null;
  h: number | null;
  i: number | null;
}>();

rowOf(
  byLevel.agg({
    a: first((p) => p.born),
    b: last("nickname"),
    c: collectSet((p) => p.nickname),
    d: minBy((p) => p.salary),
    e: maxBy("bonus"),
    f: first("id"),
  }),
).toEqualTypeOf<{ level: Level; a: Date; b: string | null; c: string[]; d: Person; e: Person | null; f: Int }>();

rowOf(
  people.agg({ a: median("salary"), b: first("name"), c: maxBy((p) => p.born), d: collectSet("id") }),
).toEqualTypeOf<{
  a: number | null;
  b: string | null;
  c: Person | null;
  d: Int[];
}>();

// @ts-expect-error a name is no number
byLevel.agg({ a: median("name") });
// @ts-expect-error a name is no number
byLevel.agg({ a: quantile((p) => p.name, 0.5) });
// @ts-expect-error a name is no number
byLevel.agg({ a: corr("salary", "name") });
// @ts-expect-error there is no such column
byLevel.agg({ a: minBy("age") });

const byActive = people.groupBy("active");
rowOf(
  byActive.pivot(
    (p) => p.level,
    ["junior", "senior"],
    avg((p) => p.salary),
  ),
).toEqualTypeOf<{
  active: boolean;
  junior: number | null;
  senior: number | null;
}>();
rowOf(byActive.pivot("id", [1, 2], count())).toEqualTypeOf<{ active: boolean; 1: number; 2: number }>();
rowOf(
  byActive.pivot(
    (p) => p.level,
    avg((p) => p.salary),
  ),
).toEqualTypeOf<Row>();
frame.groupBy("a").pivot(
  "b",
  ["x"],
  median((row) => row.c),
);
// @ts-expect-error a Date names no column
byActive.pivot((p) => p.born, count());

rowOf(people.describe()).toEqualTypeOf<ColumnSummary>();
