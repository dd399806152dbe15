import { dataset, type Int } from "clearset";
import { describe, expect, test } from "vitest";

interface Owner {
  id: Int | null;
  name: string;
}

interface Pet {
  id: number | null;
  pet: string;
  age?: number;
}

const [ada, bo, stray]: Owner[] = [
  { id: 1, name: "Ada" },
  { id: 2, name: "Bo" },
  { id: null, name: "?" },
];
const [cat, dog, eel, fox]: Pet[] = [
  { id: 1, pet: "cat", age: 3 },
  { id: 1, pet: "dog" },
  { id: 2.5, pet: "eel" },
  { id: null, pet: "fox" },
];
const owners = dataset<Owner>([ada, bo, stray]);
const pets = dataset<Pet>([cat, dog, eel, fox]);

describe("joinWith", () => {
  // biome-ignore format: a table
  test.each([
    ["inner", [[ada, cat], [ada, dog], [stray, fox]]],
    ["left", [[ada, cat], [ada, dog], [bo, null], [stray, fox]]],
    ["right", [[ada, cat], [ada, dog], [stray, fox], [null, eel]]],
    ["full", [[ada, cat], [ada, dog], [bo, null], [stray, fox], [null, eel]]],
  ] as const)("%s, where null === null", async (type, expected) => {
    expect(await owners.joinWith(pets, (owner, pet) => owner.id === pet.id, type).collect()).toEqual(expected);
  });

  test("is inner by default, and takes any condition", async () => {
    const longer = owners.joinWith(pets, (owner, pet) => owner.name.length === pet.pet.length && pet.age);
    expect(await longer.collect()).toEqual([[ada, cat]]);
    expect(await owners.joinWith(pets, () => true).count()).toBe(12);
  });

  test("with an empty side", async () => {
    const none = pets.limit(0);
    expect(await owners.joinWith(none, (owner, pet) => owner.id === pet.id).collect()).toEqual([]);
    expect(await none.joinWith(owners, (pet, owner) => owner.id === pet.id, "full").first()).toEqual([null, ada]);
  });
});

describe("join", () => {
  const matches = [
    [1, "Ada", "cat", 3],
    [1, "Ada", "dog", null],
  ];
  const leftOver = [
    [2, "Bo", null, null],
    [null, "?", null, null],
  ];
  const rightOver = [
    [2.5, null, "eel", null],
    [null, null, "fox", null],
  ];

  test.each([
    ["inner", matches],
    ["left", [...matches, ...leftOver]],
    ["right", [...matches, ...rightOver]],
    ["full", [...matches, ...leftOver, ...rightOver]],
  ] as const)("%s, where null matches nothing", async (type, expected) => {
    const joined = owners.join(pets, ["id"], type);
    expect(joined.schema.fields.map((field) => field.name)).toEqual(["id", "name", "pet", "age"]);
    expect((await joined.collect()).map(({ id, name, pet, age }) => [id, name, pet, age ?? null])).toEqual(expected);
  });

  test("semi and anti give the left rows", async () => {
    expect(await owners.join(pets, "id", "semi").collect()).toEqual([ada]);
    expect(await owners.join(pets, "id", "anti").collect()).toEqual([bo, stray]);
    expect(await owners.join(pets.limit(0), "id", "anti").count()).toBe(3);
  });

  test("compound and nested keys compare by value", async () => {
    const left = dataset([{ at: { x: Number.NaN, y: 0 }, day: new Date(5), a: 1 }]);
    const right = dataset([
      { day: new Date(5), at: { y: -0, x: Number.NaN }, b: 2 },
      { day: new Date(6), at: { y: 0, x: Number.NaN }, b: 3 },
    ]);
    expect(await left.join(right, ["at", "day"]).select("a", "b").collect()).toEqual([{ a: 1, b: 2 }]);
  });

  test("a bigint key meets a number", async () => {
    const counts = dataset([{ id: 1n, n: 7 }]).toDF();
    expect(await owners.join(counts, "id").select("name", "n").collect()).toEqual([{ name: "Ada", n: 7 }]);
    expect(await pets.join(counts, "id").count()).toBe(2);
  });

  test("says what is wrong", () => {
    expect(() => owners.join(owners, "id")).toThrow('more than one column called "name". Use withColumnRenamed');
    expect(() => owners.join(dataset([{ id: "1" }]), "id")).toThrow(
      "Cannot join on id: one side has int and the other string",
    );
    expect(() => owners.toDF().join(pets.toDF(), "name")).toThrow('There is no column "name"');
    expect(() => owners.join(pets, "id", "outer" as "full")).toThrow('"full", "semi", "anti", but got "outer"');
  });
});
