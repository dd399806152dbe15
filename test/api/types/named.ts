import {
  addDays,
  type Clock,
  clockOf,
  col,
  count,
  type Dataset,
  type Day,
  type Decimal,
  dayOf,
  decimal,
  type Int,
  max,
  type Row,
  startOf,
  sum,
  year,
} from "clearset";
import { expectTypeOf } from "vitest";
import { frame, numbers, type Person, type Pet, pairs, people, pets, rowOf, shapes } from "./fixtures.ts";

// Joins.
rowOf(people.joinWith(pets, (l, r) => l.id === r.id, "semi")).toEqualTypeOf<Person>();
rowOf(people.joinWith(pets, (l, r) => l.id === r.id, "anti")).toEqualTypeOf<Person>();
const owned = pets.joinAs("owner", people, (pet, person) => pet.id === person.id);
rowOf(owned).toEqualTypeOf<{ id: Int; pet: string; owner: Person }>();
rowOf(owned.joinAs("twin", pets, (l, r) => l.owner.id === r.id, "left")).toEqualTypeOf<{
  id: Int;
  pet: string;
  owner: Person;
  twin: Pet | null;
}>();
rowOf(numbers.joinAs("pet", pets, (n, pet) => n === pet.id)).toEqualTypeOf<{ value: number; pet: Pet }>();
rowOf(pairs.joinAs("n", numbers, () => true)).toEqualTypeOf<{ _1: string; _2: number; n: number }>();
rowOf(shapes.joinAs("n", numbers, () => true)).toEqualTypeOf<
  { kind: "circle"; radius: number; n: number } | { kind: "square"; side: number; n: number }
>();
frame
  .joinAs("pet", pets, (row, pet) => row.id === pet.id)
  .filter((row) => expectTypeOf(row.pet).toEqualTypeOf<Pet>() && row.anything);
// @ts-expect-error the name is taken
pets.joinAs("pet", people, () => true);
// @ts-expect-error one variant has the name
shapes.joinAs("side", people, () => true);
// @ts-expect-error the left row is always there
pets.joinAs("owner", people, () => true, "right");

export const matched = <T>(rows: Dataset<T>): Dataset<T> => rows.joinWith(pets, () => true, "semi");

// Named columns.
rowOf(
  pets.withColumns({ id: (pet) => `#${pet.id}`, name: col("pet"), odd: (pet) => pet.id % 2 || null }),
).toEqualTypeOf<{
  pet: string;
  id: string;
  name: string;
  odd: number | null;
}>();
rowOf(frame.withColumns({ late: (row) => row.delay > 15 })).toExtend<Row & { late: boolean }>();
// @ts-expect-error there is no such column
pets.withColumns({ a: col("name") });
// @ts-expect-error each lambda sees the input row
pets.withColumns({ a: (pet) => pet.id, b: (pet) => pet.a });
// @ts-expect-error a plain value needs lit
pets.withColumns({ a: 1 });

const grouped = people.groupBy({ rank: "level", city: "address.city", born: year("born"), rich: (p) => p.salary > 1 });
rowOf(grouped.agg({ active: count((p) => p.active), named: count(col("nickname").isNotNull()) })).toEqualTypeOf<{
  rank: "junior" | "senior";
  city: string | null;
  born: number;
  rich: boolean;
  active: number;
  named: number;
}>();
rowOf(people.agg({ n: count(col("active")) })).toEqualTypeOf<{ n: number }>();
// @ts-expect-error there is no such column
people.groupBy({ rank: "levl" });
// @ts-expect-error the test is no condition
people.agg({ n: count(col("name")) });
people.groupByKey((p) => p.level).mapGroups((_, rows) => expectTypeOf(rows).toEqualTypeOf<readonly Person[]>());

const sparse = people.select("name", "bonus", "nickname");
rowOf(sparse.dropNulls("bonus")).toEqualTypeOf<{ name: string; bonus: number; nickname?: string }>();
rowOf(sparse.dropNulls()).toEqualTypeOf<{ name: string; bonus: number; nickname: string }>();
rowOf(people.map((p) => p.bonus).dropNulls()).toEqualTypeOf<number>();
rowOf(people.joinWith(pets, () => true, "full").dropNulls("_2")).toEqualTypeOf<[Person | null, Pet]>();
rowOf(shapes.dropNulls("side")).toEqualTypeOf<{ kind: "square"; side: number }>();
rowOf(frame.dropNulls("anything")).toEqualTypeOf<Row>();
// @ts-expect-error there is no such column
people.dropNulls("bonsu");

export function flagged<T extends { id: number }>(rows: Dataset<T>) {
  const again: Dataset<T> = rows.flatMap((row) => [row], rows.encoder);
  return again.withColumns({ even: (row) => row.id % 2 === 0 }).filter((row) => row.even);
}
rowOf(flagged(pets)).toEqualTypeOf<{ id: Int; pet: string; even: boolean }>();

// Days and money.
declare const sales: Dataset<{ at: Date; due: Day | null; price: Decimal<2>; tip: Decimal<2> | null; n: Int }>;
expectTypeOf(startOf("week", dayOf(new Date(), "UTC"))).toEqualTypeOf<Day>();
expectTypeOf(clockOf(new Date(), "UTC")).toEqualTypeOf<Clock>();
expectTypeOf(decimal(1, 3)).toEqualTypeOf<Decimal<3>>();
const totals = sales.groupBy({ day: dayOf(col("at"), "UTC"), next: addDays(col("due"), col("n")) }).agg({
  price: sum("price"),
  tips: sum((sale) => sale.tip),
  sure: sum((sale) => sale.tip ?? 0),
  taxed: sum((sale) => sale.price * 1.25),
  items: sum("n"),
  most: max(decimal(col("price").times(2), 1)),
});
rowOf(totals).toEqualTypeOf<{
  day: Day;
  next: Day | null;
  price: Decimal<2>;
  tips: Decimal<2> | null;
  sure: Decimal<2>;
  taxed: number;
  items: number;
  most: Decimal<1>;
}>();
// @ts-expect-error a Day is no instant
dayOf("2024-03-10", "UTC");
// @ts-expect-error a number is no instant
sales.select(dayOf(col("n"), "UTC"));
// @ts-expect-error there is no such unit
startOf("decade", "2024-03-10");
// @ts-expect-error a Decimal has at most 15 places
export type TooFine = Decimal<16>;
