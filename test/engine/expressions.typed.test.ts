import { col, type Dataset, dataset, opaque } from "clearset";
import { expect, test } from "vitest";
import { expectInEveryMode } from "./modes.ts";
import { type Item, items, table, WORDS } from "./rows.typed.ts";

/** Checks a lifted lambda against itself. `query` must pass `fn` to `map`, where the compiler can see it. */
const agrees = <T>(query: (rows: Dataset<Item>) => Dataset<T>, fn: (x: Item) => T) =>
  expectInEveryMode(() => query(table()).collect(), items.map(fn));

test.each([...WORDS, "\ud83d", "\ude00", "x".repeat(70)])(
  "strings are tested against %j as JavaScript tests them",
  (text) => {
    const tests = (x: Item) => [
      [x.word === text, x.word < text, x.word >= text, x.word.startsWith(text), x.word.endsWith(text)],
      [x.code !== text, x.code <= text, x.code > text, x.code.startsWith(text), x.code.includes(text)],
      [x.note === text, (x.note as string) < text, x.code === x.word + x.id, x.word !== x.code, x.word === x.note],
      [x.code.endsWith(`${text}1`), x.note?.includes(text) ?? false],
    ];
    return agrees((rows) => rows.map(tests), tests);
  },
);

test("absent values and dates are read as JavaScript reads them", () => {
  const cutoff = new Date(2);
  const reads = (x: Item) => ({
    numbers: [(x.maybe as number) * 2, (x.maybe as number) + 1, x.maybe ?? 7, x.day.getTime(), +(x.ended as Date)],
    tests: [(x.maybe as number) >= 0, (x.ended as Date) < cutoff, x.day > cutoff, !x.place, x.note === undefined],
    parts: [x.place?.city ?? x.note ?? "none", x.place ? `${x.place.floor}` : "", `${x.note?.length}`],
    isHigh: x.place && x.id > x.place.floor,
  });
  return agrees((rows) => rows.map(reads), reads);
});

test("the DSL drops rows whose test is null", async () => {
  const kept = items.filter((x) => x.maybe !== null && x.maybe <= 1 && x.note?.startsWith("a"));
  await expectInEveryMode(
    () => table().filter(col("maybe").lte(1)).filter(col("note").startsWith("a")).collect(),
    kept,
  );
});

test("a dictionary entry that no row reaches raises no error", async () => {
  const rows = Array.from({ length: 100 }, (_, n) => ({ n, text: n % 2 ? "a-b" : "plain" }));
  const second = () =>
    dataset(rows)
      .filter((x) => x.n % 2 === 1)
      .map((x) => x.text.split("-")[1].toUpperCase());
  await expectInEveryMode(() => second().distinct().collect(), ["B"]);
});

test("changing a collected row or a closure's argument leaves the table as it was", async () => {
  const cached = await table().cache();
  const spoil = (x: Item) => {
    x.tags.push("spoiled");
    x.marks.clear();
    x.bytes.fill(9);
    x.day.setTime(5);
    x.id = -1;
    return true;
  };
  (await cached.collect()).forEach(spoil);
  expect(await cached.filter(opaque(spoil)).count()).toBe(items.length);
  expect(await cached.collect()).toStrictEqual(items);
});

class Account {
  constructor(
    readonly owner: string,
    readonly cents: number,
  ) {}
  describe() {
    return `${this.owner}:${this.cents}`;
  }
}

interface Tree {
  value: number;
  children: Tree[];
}

test("classes and recursive types pass through threads and spills", async () => {
  const accounts = items.map((x) => new Account(x.word, x.id));
  const merged = (a: Account, b: Account) => new Account(a.owner, a.cents + b.cents);
  await expectInEveryMode(
    () =>
      dataset(accounts)
        .filter((a) => a.cents > 9)
        .orderBy((a) => -a.cents)
        .collect(),
    accounts.slice(10).reverse(),
  );
  await expectInEveryMode(() => dataset(accounts).reduce(merged), accounts.reduce(merged));
  const trees = items.map((x): Tree => ({ value: x.id % 50, children: [{ value: x.id % 25, children: [] }] }));
  await expectInEveryMode(
    () =>
      dataset(trees)
        .filter((tree) => tree.children[0].value < 99)
        .distinct()
        .collect(),
    trees.slice(0, 50),
  );
});
