import type { Dataset, Int } from "clearset";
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
