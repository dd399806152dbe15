import { existsSync, readdirSync, readFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { col, dataset, opaque, range, read } from "clearset";
import { describe, expect, test } from "vitest";
import { PEOPLE, type Person, printed, SHAPES, type Shape, vegaFile } from "./fixtures.ts";

const people = dataset<Person>(PEOPLE);
const nobody = dataset<Person>([]);

test("collect and count", async () => {
  expect(await people.collect()).toStrictEqual(PEOPLE);
  expect([await people.count(), await nobody.count(), await dataset([null, 1]).count()]).toEqual([4, 0, 2]);
  expect(await range(300_000).collect()).toHaveLength(300_000);
});

test("first, head and take", async () => {
  expect([await people.first(), await people.head()]).toEqual([PEOPLE[0], PEOPLE[0]]);
  expect([await people.take(9), await people.head(2), await nobody.take(1)]).toEqual([PEOPLE, PEOPLE.slice(0, 2), []]);
  expect(await dataset([null, 1]).first()).toBeNull();
  await expect(nobody.first()).rejects.toThrow("The Dataset is empty");
  await expect(people.take(-1)).rejects.toThrow("take takes a whole number");
});

test("reduce", async () => {
  expect(await range(1, 100_001).reduce((a, b) => a + b)).toBe(5_000_050_000);
  expect(await people.map((p) => p.name).reduce((a, b) => a + b)).toBe("AdaBoCyDi");
  expect(await people.reduce((a, b) => (b.pay < a.pay ? b : a))).toStrictEqual(PEOPLE[1]);
  expect(await people.map((p) => p.bonus).reduce((_, b) => b)).toBeNull();
  expect(await dataset([1, undefined]).reduce((_, b) => b)).toBeUndefined();
  await expect(nobody.reduce((a) => a)).rejects.toThrow("nothing to reduce");
});

test("forEach waits for each promise", async () => {
  const seen: number[] = [];
  await people.forEach(async ({ id }) => {
    await new Promise((resolve) => setTimeout(resolve, 4 - id));
    seen.push(id);
  });
  await nobody.forEach(({ id }) => {
    seen.push(id);
  });
  expect(seen).toEqual([1, 2, 3, 4]);
});

test("for await gives the rows in order", async () => {
  const seen = [];
  for await (const person of people) seen.push(person);
  expect(seen).toEqual(PEOPLE);
});

test.runIf(existsSync("/proc/self/fd"))("leaving for await early closes the file", async () => {
  const zips = read.csv<{ city: string }>(vegaFile("zipcodes.csv"));
  await zips.count();
  const before = readdirSync("/proc/self/fd").length;
  for await (const _ of zips) break;
  expect(readdirSync("/proc/self/fd")).toHaveLength(before);
});

test("captured variables are read when an action starts", async () => {
  let least = 0;
  const kept = range(10).filter((n) => n >= least);
  least = 8;
  const started = [kept.count(), kept.collect(), kept.first(), kept.reduce((a, b) => a + b)];
  least = 5;
  expect(await Promise.all(started)).toEqual([2, [8, 9], 8, 17]);
  expect(await kept.count()).toBe(5);
});

test("an error in a lambda points to its line, lifted or not", async () => {
  const line =
    readFileSync(new URL(import.meta.url), "utf8")
      .split("\n")
      .findIndex((text) => text.startsWith("  const lifted")) + 1;
  const lifted = people.map((p) => p.tags[1].length);
  const closure = people.map(opaque((p) => p.tags[1].length));
  for (const [offset, rows] of [lifted, closure].entries()) {
    const error = await rows.collect().catch((thrown) => thrown);
    expect(error).toBeInstanceOf(TypeError);
    expect(error.stack).toContain(`actions.typed.test.ts:${line + offset}:`);
  }
});

describe("a signal", () => {
  const reason = new Error("stop");
  const signal = AbortSignal.abort(reason);
  const path = join(tmpdir(), `clearset-never-written-${process.pid}`);
  const actions = {
    collect: () => people.collect({ signal }),
    "collect, given the signal alone": () => people.collect(signal),
    count: () => people.count({ signal }),
    first: () => people.first({ signal }),
    head: () => people.head(1, { signal }),
    take: () => people.take(1, { signal }),
    reduce: () => people.reduce((a) => a, { signal }),
    forEach: () => people.forEach(() => {}, { signal }),
    show: () => people.show(1, true, { signal }),
    "show with nothing else": () => people.show({ signal }),
    cache: () => people.cache({ signal }),
    explain: () => people.explain({ analyze: true, signal }),
    toLocalIterator: () => people.toLocalIterator({ signal }).next(),
    write: () => people.write.json(path, { signal }),
  };
  test.each(Object.entries(actions))("stops %s", async (_, action) => {
    await expect(action()).rejects.toBe(reason);
    expect(existsSync(path)).toBe(false);
  });

  test("stops forEach at the next row", async () => {
    const controller = new AbortController();
    let calls = 0;
    const stopAtThree = () => void (++calls === 3 && controller.abort(reason));
    await expect(range(1e6).forEach(stopAtThree, controller.signal)).rejects.toBe(reason);
    expect(calls).toBe(3);
  });

  test("stops a query that is running", async () => {
    const endless = range(1e13).filter((n) => n % 7 === 9);
    await expect(endless.count({ signal: AbortSignal.timeout(20) })).rejects.toMatchObject({ name: "TimeoutError" });
  });
});

describe("show", () => {
  const lines = async (action: () => unknown) => (await printed(action)).split("\n");

  test("prints Spark's table", async () => {
    expect(await lines(() => people.select("id", "bonus", "born", "home", "tags").show(2))).toEqual([
      "+---+-----+-------------------+---------+------+",
      "| id|bonus|               born|     home|  tags|",
      "+---+-----+-------------------+---------+------+",
      "|  1|   10|1990-12-31 00:00:00|{Oslo, 2}|[x, y]|",
      "|  2| NULL|1985-01-01 00:00:00|     NULL|    []|",
      "+---+-----+-------------------+---------+------+",
      "only showing top 2 rows",
    ]);
    expect(await lines(() => range(0).show())).toEqual(["+-----+", "|value|", "+-----+", "+-----+"]);
    expect(await lines(() => range(20).show())).toHaveLength(24);
    expect((await lines(() => range(21).show())).at(-1)).toBe("only showing top 20 rows");
  });

  test("cuts long cells, unless told not to", async () => {
    const long = dataset(["abcdefghijklmnopqrstu", "a"]);
    expect((await lines(() => long.show())).slice(3, 5)).toEqual(["|abcdefghijklmnopq...|", "|                   a|"]);
    expect((await lines(() => long.show(2, false))).slice(3, 5)).toEqual([
      "|abcdefghijklmnopqrstu|",
      "|a                    |",
    ]);
    expect((await lines(() => long.show(1, 6)))[3]).toBe("|abc...|");
  });

  test("aligns wide characters and escapes control characters", async () => {
    const texts = dataset(["日本語", "👩‍👩‍👧🇳🇴", "e\u0301", "a\nb\x1b[0m"]);
    expect((await lines(() => texts.show())).slice(3, 7)).toEqual([
      "|       日本語|",
      "|         👩‍👩‍👧🇳🇴|",
      "|            e\u0301|",
      "|a\\nb\\u001B[0m|",
    ]);
    expect((await lines(() => dataset(["😀".repeat(9)]).show(1, 5)))[3]).toBe("|😀😀...|");
  });

  test("prints every type", async () => {
    const row = {
      map: new Map([["k", 1n]]),
      bytes: Uint8Array.of(1, 255),
      at: new Date(10_250),
      shape: SHAPES[1] as Shape,
    };
    expect((await lines(() => dataset([row]).show(1, false)))[3]).toBe(
      "|{k -> 1}|[01 FF]|1970-01-01 00:00:10.25|{square, 2, NULL}|",
    );
  });
});

test("schema and printSchema", async () => {
  const small = people.select("id", "nickname");
  expect(small.schema.fields).toEqual([
    { name: "id", type: "int", nullable: false },
    { name: "nickname", type: "string", nullable: true },
  ]);
  expect(await printed(() => small.printSchema())).toBe(
    "root\n |-- id: integer (nullable = false)\n |-- nickname: string (nullable = true)",
  );
});

test("explain takes its options", async () => {
  const rich = people.filter(col("pay").gt(60));
  expect(await rich.explain()).not.toMatch(/Logical|rows: /);
  expect(await rich.explain({ extended: true })).toMatch(/Logical Plan.*Optimized.*Physical Plan/s);
  expect(await rich.explain({ analyze: true })).toContain("rows: 2");
});

test("a local Dataset is its own local()", () => {
  expect(people.local()).toBe(people);
});
