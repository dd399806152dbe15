// biome-ignore-all lint/style/noNonNullAssertion: a wrong `!` is how a test comes to throw
import { dataset, opaque } from "clearset";
import { describe, expect, test } from "vitest";
import { type Person, type Pet, people, pets, stepsOf } from "./tables.typed.ts";

describe("finding the keys of a hash join", () => {
  test("takes each equality, whichever way it is written", async () => {
    const joined = people.joinWith(
      pets,
      (l, r) => r.owner === l.id && l.pay > r.weight && l.name.toLowerCase() === r.kind,
      "inner",
    );
    expect((await stepsOf(joined))[0]).toBe(
      "HashJoin [id, name.toLowerCase()], [owner, kind], inner, row[0].pay > row[1].weight",
    );
  });
  test("takes an equality from a later filter of an inner join", async () => {
    const joined = people.joinWith(pets, () => true, "inner").filter(([l, r]) => l.id === r.owner);
    expect((await stepsOf(joined))[0]).toBe("HashJoin [id], [owner], inner");
  });
  test("leaves a later filter of an outer join", async () => {
    const joined = people.joinWith(pets, () => true, "left").filter(([l, r]) => l.id === r?.owner);
    expect((await stepsOf(joined))[1]).toBe("NestedLoopJoin left");
  });
  test("leaves an inequality, an alternative and a closure", async () => {
    for (const joined of [
      people.joinWith(pets, (l, r) => l.id < r.owner, "inner"),
      people.joinWith(pets, (l, r) => l.id === r.owner || l.pay > 1, "inner"),
      people.joinWith(
        pets,
        opaque((l, r) => l.id === r.owner),
        "inner",
      ),
    ]) {
      expect((await stepsOf(joined))[0]).toMatch(/^NestedLoopJoin/);
    }
  });
  test("keeps a key that can throw behind its guard", async () => {
    const joined = people.joinWith(pets, (l, r) => l.work !== null && l.work.floor === r.owner, "full");
    expect((await stepsOf(joined))[0]).toMatch(/^HashJoin \[\(work !== null\) \? work.floor : null\], \[owner\], full/);
  });
  test("leaves a key whose guard reads the other side", async () => {
    const joined = people.joinWith(pets, (l, r) => l.pay > r.weight && l.work!.floor === r.owner, "inner");
    expect((await stepsOf(joined))[0]).toMatch(/^NestedLoopJoin/);
  });
  test("raises no error from a key when there is no pair to test", async () => {
    const somebody = dataset<Person>([{ id: 1, name: "", pay: 0, note: null, home: { city: "", zip: 0 }, work: null }]);
    const stray = dataset<Pet>([{ owner: 1, kind: "", vet: null, weight: 0 }]);
    expect(await somebody.joinWith(pets, (l, r) => l.work!.floor === r.owner, "left").count()).toBe(1);
    expect(await people.joinWith(stray, (l, r) => l.id === r.vet!.length, "right").count()).toBe(1);
  });
});

const scans = async (rows: Parameters<typeof stepsOf>[0]) =>
  (await stepsOf(rows)).filter((step) => step.startsWith("Scan"));

describe("moving a test in the condition to its side", () => {
  test.each([
    ["inner", ["Scan [pay > 1]", "Scan [weight > 2]"]],
    ["left", ["Scan []", "Scan [weight > 2]"]],
    ["right", ["Scan [pay > 1]", "Scan []"]],
    ["full", ["Scan []", "Scan []"]],
  ] as const)("join type %s", async (type, expected) => {
    expect(await scans(people.joinWith(pets, (l, r) => l.id === r.owner && l.pay > 1 && r.weight > 2, type))).toEqual(
      expected,
    );
  });
});

describe("moving a later filter to its side", () => {
  test.each([
    ["inner", ["Scan [pay === 1]", "Scan [weight === 2]"]],
    ["left", ["Scan [pay === 1]", "Scan []"]],
    ["right", ["Scan []", "Scan [weight === 2]"]],
    ["full", ["Scan []", "Scan []"]],
  ] as const)("join type %s", async (type, expected) => {
    const joined = people.joinWith(pets, (l, r) => l.id === r.owner, type);
    expect(await scans(joined.filter(([l, r]) => l?.pay === 1 && r?.weight === 2))).toEqual(expected);
  });
  test("in a semi or anti join", async () => {
    for (const type of ["semi", "anti"] as const) {
      expect(await scans(people.join(people, ["id"], type).filter((x) => x.pay > 1))).toEqual([
        "Scan [pay > 1]",
        "Scan []",
      ]);
    }
  });
  test("not if it could throw on a row that has no match", async () => {
    const joined = people.joinWith(pets, (l, r) => l.id === r.owner, "inner");
    expect(await scans(joined.filter(([l]) => l.work!.floor > 1))).toEqual(["Scan []", "Scan []"]);
    expect(await scans(joined.filter(([l]) => l.work !== null && l.work.floor > 1))).toEqual([
      "Scan [work !== null, work.floor > 1]",
      "Scan []",
    ]);
  });
  test("not past a condition that is a closure", async () => {
    expect(
      await scans(
        people
          .joinWith(
            pets,
            opaque(() => true),
            "inner",
          )
          .filter(([l]) => l.pay > 1),
      ),
    ).toEqual(["Scan []", "Scan []"]);
  });
});
