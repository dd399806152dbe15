import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { col, dataset, type Int, read } from "clearset";
import { afterAll, describe, expect, test } from "vitest";
import { PEOPLE, type Person, Point, SHAPES, type Shape } from "./fixtures.ts";

const folder = mkdtempSync(join(tmpdir(), "clearset-api-"));
afterAll(() => rmSync(folder, { recursive: true }));

function file(name: string, text: string) {
  writeFileSync(join(folder, name), text);
  return join(folder, name);
}

const frame = dataset<Person>(PEOPLE).toDF();

describe("as<T>()", () => {
  test("binds by name, at any depth, and drops the rest", async () => {
    const bound = frame.as<{ home: { City: string } | null; id: number }>();
    expect(JSON.stringify(await bound.take(2))).toBe('[{"home":{"City":"Oslo"},"id":1},{"home":null,"id":2}]');
    const orders = dataset([{ items: [{ sku: "a", n: 1 }] }]).as<{ items: { n: Int }[] }>();
    expect(await orders.collect()).toEqual([{ items: [{ n: 1 }] }]);
    expect(await frame.limit(0).as<{ id: Int }>().collect()).toEqual([]);
  });

  test("widens, and trades null for undefined", async () => {
    const bound = frame.as<{ id: bigint; bonus?: number; nickname: string | null; extra?: string }>();
    expect((await bound.take(2))[1]).toStrictEqual({ id: 2n, nickname: null });
  });

  test("gives classes, tuples, unions and single values", async () => {
    expect(
      (
        await dataset([{ y: 4, x: 3, z: 0 }])
          .as<Point>()
          .first()
      ).norm(),
    ).toBe(5);
    expect(await frame.select("id", "name").toDF("_1", "_2").as<[Int, string]>().first()).toEqual([1, "Ada"]);
    expect(await dataset<Shape>(SHAPES).toDF().as<Shape>().collect()).toStrictEqual(SHAPES);
    expect(await frame.select("name").as<string>().take(2)).toEqual(["Ada", "Bo"]);
    const boxed = dataset([{ value: { n: 1 } }]).as<{ value: { n: number } } | null>();
    expect(await boxed.toDF().as<{ value: { n: number } } | null>().collect()).toEqual([{ value: { n: 1 } }]);
    const homes = dataset([{ city: "Oslo" }, null]);
    expect(await homes.toDF().as<{ city: string } | null>().collect()).toEqual([{ city: "Oslo" }, null]);
  });

  test("keeps apart the variants' fields of one name and different types", async () => {
    type Event = { type: "text"; data: string } | { type: "number"; data: number };
    const events: Event[] = [
      { type: "text", data: "a" },
      { type: "number", data: 1 },
    ];
    expect(await dataset(events).toDF().as<Event>().collect()).toEqual(events);
  });

  test("looks inside maps", async () => {
    const counts = dataset([{ by: new Map<string, Int>([["a", 1]]) }]);
    expect(await counts.as<{ by: Map<string, number> }>().first()).toEqual({ by: new Map([["a", 1]]) });
    expect(() => counts.as<{ by: Map<string, string> }>()).toThrow("by.value is int, which cannot be cast to string");
  });

  test("names every column that is missing or cannot be cast", () => {
    expect(() => frame.as<{ age: Int; name: number; home: { zip: string } | null; tags: Int[] }>()).toThrow(
      [
        "The rows do not fit the type:",
        "  age is missing",
        "  name is string, which cannot be cast to double",
        "  home.zip is missing",
        "  tags[] is string, which cannot be cast to int",
      ].join("\n"),
    );
  });

  test("checks each value where the type is narrower", async () => {
    expect(await frame.as<{ pay: Int }>().first()).toEqual({ pay: 90 });
    expect(
      await dataset([{ n: 5n }])
        .as<{ n: Int }>()
        .first(),
    ).toEqual({ n: 5 });
    await expect(
      dataset([{ n: 1.5 }])
        .as<{ n: Int }>()
        .collect(),
    ).rejects.toThrow(/\bn\b.*1\.5/);
    await expect(
      dataset([{ n: 2n ** 53n + 1n }])
        .as<{ n: number }>()
        .collect(),
    ).rejects.toThrow(/\bn\b.*9007199254740993/);
    await expect(frame.as<{ bonus: number }>().collect()).rejects.toThrow(/bonus.*null/);
    await expect(frame.as<{ home: { city: string } }>().collect()).rejects.toThrow(/home.*null/);
    await expect(frame.as<{ team: "red" }>().collect()).rejects.toThrow(/team.*blue/);
    await expect(
      dataset([{ kind: "oval", radius: 1, side: 1 }])
        .as<Shape>()
        .collect(),
    ).rejects.toThrow(/kind.*oval/);
  });
});

describe("read", () => {
  test("without a type, it looks at the file only when it must", async () => {
    const late = read.csv(join(folder, "late.csv")).filter(col("a").gt(1));
    await expect(late.count()).rejects.toThrow("late.csv");
    file("late.csv", "a\n1\n2\n");
    expect(late.schema.fields).toEqual([{ name: "a", type: "int", nullable: false }]);
    expect(await late.collect()).toEqual([{ a: 2 }]);
  });

  test("as<T>() straight after it keeps text as it was written", async () => {
    const path = file("guessed.csv", "Day,Price,Zip\n2024-01-31,1.50,10001\n");
    const rows = read.csv(path).as<{ day: string; price: string; zip: string }>();
    expect(await rows.collect()).toEqual([{ day: "2024-01-31", price: "1.50", zip: "10001" }]);
    const json = file("guessed.json", '{"at":"2024-01-31","tags":["a"],"scores":{"x":1}}\n');
    expect(await read.json(json).as<{ at: Date; tags: Set<string>; scores: Record<string, Int> }>().collect()).toEqual([
      { at: new Date("2024-01-31"), tags: new Set(["a"]), scores: { x: 1 } },
    ]);
    await expect(read.json(json).as<{ at: number; other: Int }>().count()).rejects.toThrow(
      /at is string.*\n.*other is/,
    );
  });

  test.each(["parquet", "arrow"] as const)("as<T>() straight after %s reads the declared types", async (format) => {
    const path = join(folder, `declared.${format}`);
    await dataset([{ n: 5n, tags: ["a"], scores: new Map([["x", 1]]) }]).write[format](path);
    const rows = read[format](path).as<{ n: number; tags: Set<string>; scores: Record<string, number> }>();
    expect(await rows.collect()).toEqual([{ n: 5, tags: new Set(["a"]), scores: { x: 1 } }]);
    expect(await rows.filter((row) => row.n > 1).explain()).toContain("PushedFilters: [n > 1]");
  });

  test("filters after a rename, a cast and as<T>() reach the scan", async () => {
    const path = file("push.csv", "a,b,c\n1,x,\n5,y,2\n");
    const rows = read.csv(path).withColumnRenamed("a", "n").withColumn("n", col("n").cast("double"));
    const kept = rows.as<{ n: number; b: string }>().filter((row) => row.n > 2);
    expect(await kept.explain()).toMatch(/PushedFilters: \[a > 2\].*ReadSchema: struct<a:int,b:string>/s);
    expect(await kept.collect()).toEqual([{ n: 5, b: "y" }]);
  });

  test.each(["csv", "json", "parquet", "arrow"] as const)("every kind of row comes back from %s", async (format) => {
    const path = join(folder, `rows.${format}`);
    await dataset([new Point(3, 4)]).write[format](path);
    expect((await read[format]<Point>(path).first()).norm()).toBe(5);
    await dataset<[string, Int]>([["a", 1]]).write[format](path);
    expect(await read[format]<[string, Int]>(path).collect()).toEqual([["a", 1]]);
    await dataset<Shape>(SHAPES).write[format](path);
    expect(await read[format]<Shape>(path).collect()).toStrictEqual(SHAPES);
    await dataset([1.5, 2]).write[format](path);
    expect(await read[format]<number>(path).collect()).toEqual([1.5, 2]);
    expect(await read[format](path).collect()).toEqual([{ value: 1.5 }, { value: 2 }]);
    await dataset<number>([]).write[format](path);
    expect(await read[format]<number>(path).collect()).toEqual([]);
  });
});
