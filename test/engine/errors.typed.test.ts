import { count, dataset, opaque, range } from "clearset";
import { describe, expect, test } from "vitest";
import { expectInEveryMode, inMode, MODES } from "./modes.ts";
import { items, table } from "./rows.typed.ts";

const lineHere = () => Number(/:(\d+):\d+\)?$/.exec(new Error().stack?.split("\n")[2] ?? "")?.[1]);
const failureOf = (action: Promise<unknown>) =>
  action.then(
    () => expect.unreachable(),
    (error: Error) => error,
  );

describe.each(Object.keys(MODES))("%s", (mode) => {
  test("the error is that of the first failing row, with its class, its message and the lambda's line", async () => {
    const [query, line] = [range(0, 400).map((n) => "x".repeat(n > 150 ? -n : 1)), lineHere()];
    const error = await inMode(mode, () => failureOf(query.orderBy((text) => text).collect()));
    expect(error).toBeInstanceOf(RangeError);
    expect(error.message).toBe("Invalid count value: -151");
    expect(error.stack?.split("\n")[1]).toContain(`errors.typed.test.ts:${line}:`);
  });

  test("a field of an absent struct throws JavaScript's own error", async () => {
    const floors = () => table().map((x) => (x.place as { floor: number }).floor);
    const error = await inMode(mode, () => failureOf(floors().collect()));
    expect(error).toEqual(new TypeError("Cannot read properties of null (reading 'floor')"));
  });

  test("a closure sees each row before an error, once and in order", async () => {
    const seen: number[] = [];
    const query = range(0, 400)
      .filter((n) => "x".repeat(150 - n).length % 2 === 0)
      .filter((n) => seen.push(n) > 0);
    await inMode(mode, () => failureOf(query.count()));
    expect(seen).toEqual(Array.from({ length: 76 }, (_, n) => n * 2));
  });

  test("whatever a closure throws comes out as it is", async () => {
    for (const thrown of [undefined, "text", Object.freeze(new Error("frozen"))]) {
      const query = range(0, 99).filter(() => {
        throw thrown;
      });
      await expect(inMode(mode, () => query.count())).rejects.toBe(thrown);
    }
  });
});

test("an error past a limit never appears, and a closure stops at it", async () => {
  const lengths = () => range(0, 400).map((n) => "x".repeat(100 - n).length);
  await expectInEveryMode(
    async () =>
      await lengths()
        .filter((n) => n < 3)
        .take(3),
    [2, 1, 0],
  );
  await expectInEveryMode(async () => (await lengths().distinct().take(101)).length, 101);
  await expectInEveryMode(async () => {
    let calls = 0;
    await table()
      .map((x) => x.id + calls++)
      .take(5);
    return calls;
  }, 5);
});

test("a join key that throws does so only if there is a pair", async () => {
  const [none, some] = [() => table().filter((x) => x.id < 0), () => table()];
  const joined = (left: typeof some, right: typeof some) =>
    left()
      .joinWith(right(), (a, b) => (a.note as string).length === (b.note as string).length, "full")
      .count();
  await expectInEveryMode(() => joined(none, some), items.length);
  await expectInEveryMode(() => joined(some, none), items.length);
  for (const mode of Object.keys(MODES))
    await expect(inMode(mode, () => joined(some, some))).rejects.toThrow(TypeError);
});

test("a row that its type refuses is named", () => {
  expect(() => dataset([{ name: "a" }, { name: 5 as unknown as string }]).count()).toThrow("rows[1].name");
});

test("a function that returns no iterable is told so", async () => {
  const nothing = (() => undefined) as unknown as () => number[];
  await expect(range(0, 3).flatMap(opaque(nothing)).count()).rejects.toThrow("flatMap must return an array");
  await expect(range(0, 3).mapPartitions(nothing).count()).rejects.toThrow("mapPartitions must return an array");
});

test.each([1, 2])("a long action notices its signal, with %i threads", async (threads) => {
  const endless = range(0, 1e15);
  const slow = opaque((n: number) => {
    for (const until = performance.now() + 1; performance.now() < until; );
    return n < 0;
  });
  const queries = [
    endless.filter((n) => n % 7 === 9),
    endless.filter(slow),
    endless.joinWith(range(0, 100_000), (a, b) => a + b < 0),
    endless.groupByKey((n) => n % 5).agg(count()),
    range(0, 1).mapPartitions(function* () {
      for (;;) yield 1;
    }),
  ];
  for (const query of queries) {
    const action = inMode(threads > 1 ? "workers" : "plain", () => query.count({ signal: AbortSignal.timeout(40) }));
    await expect(action).rejects.toMatchObject({ name: "TimeoutError" });
  }
});

test("explain measures each stage, and lists loops without calling a closure", async () => {
  let calls = 0;
  const query = table()
    .filter((x) => x.id < 50)
    .filter((x) => ++calls > 0 && x.id < 20)
    .filter((x) => ++calls > 0 && x.small < 99)
    .groupByKey((x) => x.flag)
    .mapGroups((flag) => ++calls + Number(flag));
  expect(await query.explain({ codegen: true })).toContain("function loop(");
  expect(calls).toBe(0);
  const text = await query.explain({ analyze: true });
  const figures = [...text.matchAll(/rows: (\d+), time: [\d.]+ ms, objects decoded: (\d+)/g)].map((match) =>
    match.slice(1).join(),
  );
  expect(figures.at(-1)).toBe("50,0");
  expect(figures[0]).toBe("2,20");
  expect(figures).toContain("20,50");
});
