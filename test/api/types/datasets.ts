import {
  aggregator,
  asc,
  avg,
  col,
  collectList,
  count,
  countDistinct,
  type DataFrame,
  type Dataset,
  dataset,
  desc,
  type Encoder,
  Encoders,
  type Int,
  max,
  min,
  type Row,
  range,
  read,
  stddev,
  sum,
  year,
} from "clearset";
import { expectTypeOf } from "vitest";
import { frame, numbers, type Person, type Pet, pairs, people, pets, rowOf, shapes } from "./fixtures.ts";

// Creating.
const petEncoder = Encoders.struct({ id: Encoders.int, pet: Encoders.string });
rowOf(dataset([{ a: 1 }])).toEqualTypeOf<{ a: number }>();
rowOf(dataset([{ id: 1, pet: "cat" }], petEncoder)).toExtend<Pet>();
rowOf(dataset<Pet>([], petEncoder)).toEqualTypeOf<Pet>();
rowOf(dataset([1, 2], Encoders.int)).toExtend<number>();
rowOf(range(0, 3)).toEqualTypeOf<number>();
rowOf(read.csv<Pet>("a.csv")).toEqualTypeOf<Pet>();
rowOf(read.csv<Pet>(["a.csv", new URL("file:///b.csv")], { header: false })).toEqualTypeOf<Pet>();
rowOf(read.csv<Pet>("a.csv", { encoder: petEncoder })).toEqualTypeOf<Pet>();
rowOf(read.json("a.json", { encoder: petEncoder })).toEqualTypeOf<Pet>();
rowOf(read.arrow("a.arrow", {}, petEncoder)).toEqualTypeOf<Pet>();
rowOf(read.parquet("a.parquet")).toEqualTypeOf<Row>();
rowOf(read.csv("a.csv", { onBadRow: (row) => row.line })).toEqualTypeOf<Row>();

// A Dataset of more is a Dataset of less, and not the reverse.
people satisfies Dataset<{ name: string }>;
people satisfies Dataset<unknown>;
people satisfies DataFrame;
// @ts-expect-error a DataFrame needs as<T>()
frame satisfies Dataset<Person>;
// @ts-expect-error a pet is no person
people.union(pets);

// Functions.
rowOf(people.filter((p) => p.nickname)).toEqualTypeOf<Person>();
rowOf(people.map((p) => p.bonus).filter((bonus) => bonus !== null)).toEqualTypeOf<number>();
rowOf(shapes.filter((shape) => shape.kind === "circle")).toEqualTypeOf<{ kind: "circle"; radius: number }>();
rowOf(people.map((p) => ({ n: p.name }))).toEqualTypeOf<{ n: string }>();
rowOf(people.map((p) => p.salary, Encoders.double)).toEqualTypeOf<number>();
rowOf(people.flatMap((p) => p.tags)).toEqualTypeOf<string>();
rowOf(people.mapPartitions((rows) => [[...rows].length])).toEqualTypeOf<number>();
frame.filter((row) => row.age > 3);

// Order.
people.orderBy("name", desc("salary"), (p) => p.id, col("born"), col("id").desc(), asc(col("bonus").plus(1)));
people.sort(
  desc((p) => p.salary),
  asc((p) => p.name.length),
);
frame.orderBy(desc("anything"), "else");
numbers.orderBy(desc("value"), (n) => -n);
// @ts-expect-error no such column
people.orderBy("nme");
// @ts-expect-error no such column
people.orderBy(desc("nme"));
// @ts-expect-error no such field
people.orderBy(desc((p) => p.nme));

// Joins.
rowOf(people.joinWith(pets, (l, r) => l.id === r.id)).toEqualTypeOf<[Person, Pet]>();
rowOf(people.joinWith(pets, (l, r) => l.id === r.id, "left")).toEqualTypeOf<[Person, Pet | null]>();
rowOf(people.joinWith(pets, (l, r) => l.id === r.id, "right")).toEqualTypeOf<[Person | null, Pet]>();
rowOf(people.joinWith(pets, (l, r) => l.id === r.id, "full")).toEqualTypeOf<[Person | null, Pet | null]>();
const owners = people.select("id", "name");
rowOf(owners.join(pets, "id")).toEqualTypeOf<{ id: Int; name: string; pet: string }>();
rowOf(owners.join(pets, ["id"], "left")).toEqualTypeOf<{ id: Int; name: string; pet: string | null }>();
rowOf(owners.join(pets, ["id"], "right")).toEqualTypeOf<{ id: Int; name: string | null; pet: string }>();
rowOf(owners.join(pets, ["id"], "full")).toExtend<{ id: number; name: string | null; pet: string | null }>();
rowOf(people.join(pets, ["id"], "anti")).toEqualTypeOf<Person>();
rowOf(frame.join(pets, ["id"])).toEqualTypeOf<Row>();
// @ts-expect-error only one side has it
people.join(pets, ["name"]);

// Aggregates.
const byName = people.groupByKey((p) => p.name);
rowOf(
  byName.agg({
    n: count(),
    a: avg((p) => p.salary),
    b: avg((p) => p.bonus),
    c: sum("id"),
    d: sum(col("bonus").times(2)),
    e: sum((p) => p.views),
    f: min("born"),
    g: max((p) => p.level),
    h: max("nickname"),
    i: stddev("salary"),
    j: countDistinct((p) => [p.name, p.level]),
    k: collectList("bonus"),
    l: collectList((p) => ({ id: p.id })),
    m: sum((p) => (p.active ? 1 : 0)),
  }),
).toEqualTypeOf<{
  key: string;
  n: number;
  a: number;
  b: number | null;
  c: number;
  d: number | null;
  e: bigint;
  f: Date;
  g: "junior" | "senior";
  h: string | null;
  i: number | null;
  j: number;
  k: number[];
  l: { id: Int }[];
  m: number;
}>();
rowOf(byName.agg(avg((p) => p.salary))).toEqualTypeOf<[string, number]>();
rowOf(
  byName.agg(
    count(),
    max((p) => p.born),
    sum("bonus"),
    min((p) => p.name),
  ),
).toEqualTypeOf<[string, number, Date, number | null, string]>();
rowOf(byName.agg(avg<Person>((p) => p.salary))).toEqualTypeOf<[string, number]>();
rowOf(byName.count()).toEqualTypeOf<[string, number]>();
rowOf(byName.keys()).toEqualTypeOf<string>();
rowOf(byName.reduceGroups((a, b) => (a.salary > b.salary ? a : b))).toEqualTypeOf<[string, Person]>();
rowOf(byName.mapValues((p) => p.salary).agg({ total: sum((n) => n) })).toEqualTypeOf<{ key: string; total: number }>();
rowOf(byName.mapGroups((key, rows) => ({ key, n: [...rows].length }))).toEqualTypeOf<{ key: string; n: number }>();
rowOf(byName.flatMapGroups((_, rows) => rows)).toEqualTypeOf<Person>();
rowOf(
  byName.cogroup(
    pets.groupByKey((p) => p.pet),
    (_, __, right) => right,
  ),
).toEqualTypeOf<Pet>();
rowOf(people.groupBy("level", year("born").alias("year")).agg({ pay: avg((p) => p.salary) })).toEqualTypeOf<{
  level: "junior" | "senior";
  year: number;
  pay: number;
}>();
rowOf(people.groupBy("name").count()).toEqualTypeOf<{ name: string; count: number }>();
rowOf(people.agg({ n: count(), pay: avg("salary"), all: collectList("name") })).toEqualTypeOf<{
  n: number;
  pay: number | null;
  all: string[];
}>();
rowOf(frame.agg({ a: sum("x"), b: avg((row) => row.x), c: max(col("x").as<Date>()) })).toEqualTypeOf<{
  a: number | null;
  b: number | null;
  c: Date | null;
}>();
frame
  .groupBy("a")
  .agg({ top: max("b"), total: sum("b") })
  .orderBy(desc("total"), "a");
byName.agg({ pay: avg((p) => p.salary) }).orderBy(desc("pay"));
rowOf(pairs.reduceByKey((a, b) => a + b)).toEqualTypeOf<[string, number]>();
rowOf(people.map((p) => [p.name, p.salary] as const).reduceByKey(Math.max)).toEqualTypeOf<[string, number]>();

const total = aggregator<Person, { sum: number }, string>({
  zero: () => ({ sum: 0 }),
  reduce: (buffer, p) => ({ sum: buffer.sum + p.salary }),
  merge: (a, b) => ({ sum: a.sum + b.sum }),
  finish: (buffer) => buffer.sum.toFixed(2),
});
rowOf(byName.agg(total)).toEqualTypeOf<[string, string]>();
rowOf(people.agg({ total })).toEqualTypeOf<{ total: string }>();

// @ts-expect-error an average of strings
byName.agg({ a: avg((p) => p.name) });
// @ts-expect-error an average of strings
byName.agg({ a: avg("name") });
// @ts-expect-error an average of strings
people.agg({ a: avg(col("name")) });
// @ts-expect-error a sum of dates
byName.agg(sum("born"));
// @ts-expect-error no such column
people.groupBy("name").agg({ a: max("nme") });
// @ts-expect-error no such column
people.groupBy("nme");
// @ts-expect-error an aggregator of other rows
pets.agg({ total });
// @ts-expect-error not pairs
people.reduceByKey((a) => a);

// Actions.
const { signal } = new AbortController();
expectTypeOf(await people.collect({ signal })).toEqualTypeOf<Person[]>();
expectTypeOf(await people.count({ signal })).toEqualTypeOf<number>();
expectTypeOf(await people.first({ signal })).toEqualTypeOf<Person>();
expectTypeOf(await people.head(2, { signal })).toEqualTypeOf<Person[]>();
expectTypeOf(await numbers.reduce((a, b) => a + b, { signal })).toEqualTypeOf<number>();
rowOf(await people.cache({ signal })).toEqualTypeOf<Person>();
await people.show(5, false, { signal });
await people.show({ signal });
await people.write.csv("a.csv", { header: false, signal });
await people.explain({ extended: true, signal });
for await (const person of people) expectTypeOf(person).toEqualTypeOf<Person>();

export function generic<T, K>(rows: Dataset<T>, key: (row: T) => K, weight: (row: T) => number, encoder: Encoder<K>) {
  const kept: Dataset<T> = rows.filter(weight).distinct().orderBy(desc(weight), key).limit(3).union(rows);
  const counts: Dataset<[K, number]> = kept.groupByKey(key, encoder).count();
  const totals: Dataset<[K, number]> = kept.groupByKey(key, encoder).agg(sum(weight));
  const named: Dataset<{ key: K; mean: number }> = kept.groupByKey(key, encoder).agg({ mean: avg(weight) });
  const joined: Dataset<[T, T]> = kept.joinWith(rows, (a, b) => key(a) === key(b));
  return { counts, totals, named, joined };
}
