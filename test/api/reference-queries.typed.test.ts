import { readFileSync } from "node:fs";
import { col, count, desc, type Int, read, sum } from "clearset";
import { describe, expect, test } from "vitest";
import { describeShared, sharedFile } from "../support/shared-data.ts";

describeShared("the M&M counts", () => {
  test("sum by colour in California", async () => {
    const totals = read
      .csv<{ State: string; Color: string; Count: Int }>(sharedFile("learning-spark-v2", "mnm_dataset.csv"))
      .filter((x) => x.State === "CA")
      .groupByKey((x) => x.Color)
      .agg({ total: sum((x) => x.Count) })
      .orderBy(desc("total"));
    expect((await totals.collect()).map(({ key, total }) => `${key} ${total}`).join(", ")).toBe(
      "Yellow 100956, Brown 95762, Green 93505, Red 91527, Orange 90311, Blue 89123",
    );
  });
});

describe("the four-filter chain", () => {
  interface Person {
    id: Int;
    firstName: string;
    lastName: string;
    gender: string;
    birthDate: string;
    ssn: string;
    zip: Int;
    salary: number;
  }

  const file = new URL("../../examples/data/people.csv", import.meta.url);
  const people = read.csv<Person>(file);
  const earliestYear = 1985;
  const chain = people
    .filter((x) => Number(x.birthDate.split("-")[0]) > earliestYear)
    .filter(col("salary").gt(80000))
    .filter((x) => x.lastName.startsWith("J"))
    .filter(col("firstName").startsWith("D"));
  const expected = readFileSync(file, "utf8")
    .split("\n")
    .map((line) => line.split(","))
    .filter(
      ([, first, last, , born, , , pay]) => first?.[0] === "D" && last[0] === "J" && born > "1986" && +pay > 80000,
    )
    .map(([id]) => Number(id));

  test("filters in the scan, reads four columns and decodes nothing", async () => {
    const plan = await chain.agg({ n: count() }).explain();
    const pushed = /PushedFilters: \[(.*)\]/.exec(plan)?.[1];
    for (const column of ["birthDate", "salary", "lastName", "firstName"]) expect(pushed).toContain(column);
    expect(plan).toContain("ReadSchema: struct<firstName:string,lastName:string,birthDate:string,salary:double>");
    expect(plan).not.toMatch(/DeserializeToObject|\bFilter\b/);
    expect(await chain.count()).toBe(expected.length);
  });

  test("shows a closure as a step of its own, and is still right", async () => {
    const seen: number[] = [];
    const withClosure = chain.filter((x) => seen.push(x.id) > 1);
    expect(await withClosure.explain()).toMatch(/DeserializeToObject.*reference-queries\.typed\.test\.ts:\d+/);
    expect(await withClosure.count()).toBe(expected.length - 1);
    expect(seen).toEqual(expected);
  });

  test("filter then map has the plan of map then filter", async () => {
    const early = people.filter((x) => x.salary > 80000).map((x) => ({ name: x.lastName, pay: x.salary }));
    const late = people.map((x) => ({ name: x.lastName, pay: x.salary })).filter((x) => x.pay > 80000);
    expect(await late.explain()).toBe(await early.explain());
    expect(await late.collect()).toEqual(await early.collect());
  });
});
