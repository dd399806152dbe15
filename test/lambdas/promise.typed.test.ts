import { aggregator, asc, avg, type Dataset, dataset, desc, opaque, sum } from "clearset";
import { describe, expect, test } from "vitest";

interface Person {
  id: number;
  age: number;
  score: number;
  email: string;
  home: { city: string } | null;
}

const rows: Person[] = [
  { id: 1, age: 30, score: Number.NaN, email: "a@x", home: { city: "Oslo" } },
  { id: 2, age: 50, score: 9, email: "b", home: null },
  { id: 3, age: 60, score: 2, email: "c@x", home: { city: "Rome" } },
  { id: 4, age: 50, score: 7, email: "d@x", home: null },
];
const people = dataset(rows);

const ids = async (some: Dataset<Person>) => (await some.collect()).map(({ id }) => id);
const isLifted = async (query: Dataset<unknown>) => !(await query.explain()).includes("DeserializeToObject");

async function expectLifted<T>(query: Dataset<T>, expected: unknown[]) {
  expect(await query.collect()).toStrictEqual(expected);
  expect(await isLifted(query)).toBe(true);
}

describe("the same answer", () => {
  test("a negated comparison keeps NaN", async () => {
    await expectLifted(
      people.filter((x) => !(x.score > 5)),
      [rows[0], rows[2]],
    );
  });

  test("a captured value is not read past its guard", async () => {
    const olderThan = (cfg: { min: number } | null) => people.filter((x) => (cfg ? x.age > cfg.min : true));
    await expectLifted(olderThan(null), rows);
    await expectLifted(olderThan({ min: 55 }), [rows[2]]);
  });

  test("one call site runs with different captured values", async () => {
    const queries = [20, 40, 55].map((min) => people.filter((x) => x.age > min));
    expect(await Promise.all(queries.map((query) => query.count()))).toEqual([4, 3, 1]);
    expect(await isLifted(queries[0])).toBe(true);
  });

  test("a variable is read anew for each action", async () => {
    let min = 40;
    const wanted = new Set([2, 3]);
    const query = people.filter((x) => x.age > min && wanted.has(x.id));
    await expectLifted(query, [rows[1], rows[2]]);
    min = 0;
    wanted.add(1);
    await expectLifted(query, rows.slice(0, 3));
  });

  test("a dereference stays behind the null check of an earlier filter", async () => {
    const query = people.filter((x) => x.home !== null).filter((x) => (x.home as { city: string }).city === "Rome");
    await expectLifted(query, [rows[2]]);
  });

  test("a helper (a, b) is called with (b, a)", async () => {
    const minus = (a: number, b: number) => a - b;
    await expectLifted(
      people.map(({ id: a, age: b }) => minus(b, a)),
      [29, 48, 57, 46],
    );
  });

  test("a captured getter runs for each row, even behind a type that hides it", async () => {
    let reads = 0;
    const counter = {
      get next() {
        return ++reads * 20;
      },
    };
    const plain: { next: number } = counter;
    expect(await ids(people.filter((x) => x.age > counter.next))).toEqual([1, 2]);
    expect(reads).toBe(4);
    reads = 0;
    expect(await ids(people.filter((x) => x.age > plain.next))).toEqual([1, 2]);
    expect(reads).toBe(4);
  });

  test("a lambda that counts its calls is called once for each row that reaches it", async () => {
    let calls = 0;
    const query = people
      .filter((x) => x.age > 40)
      .filter(() => ++calls > 1)
      .filter((x) => x.id === 4);
    expect(await ids(query)).toEqual([4]);
    expect(calls).toBe(3);
  });

  test("a captured number really holds a string", async () => {
    const bonus: number = JSON.parse('"5"');
    await expectLifted(
      people.map((x) => `${x.age + bonus}`),
      ["305", "505", "605", "505"],
    );
    const age: number = JSON.parse('"50"');
    expect(await ids(people.filter((x) => x.age === age))).toEqual([]);
    expect(await ids(people.filter((x) => x.age >= age))).toEqual([2, 3, 4]);
    await expect(people.map((x) => ({ total: x.age + bonus })).collect()).rejects.toThrow(/total/);
  });

  test("a captured pattern with state keeps it", async () => {
    const matching = (pattern: RegExp) => ids(people.filter((x) => pattern.test(x.email)));
    expect(await matching(/@/)).toEqual([1, 3, 4]);
    expect(await matching(/@/g)).toEqual([1, 3]);
  });

  test("a row's getter behind an interface runs", async () => {
    class Square {
      constructor(readonly side: number) {}
      get area() {
        return this.side ** 2;
      }
    }
    const isLarge = (shape: { area: number }) => shape.area > 5;
    const squares = dataset([new Square(2), new Square(3)]);
    expect(await squares.filter(isLarge).collect()).toStrictEqual([new Square(3)]);
  });

  test("a field behind a plain getter and setter is lifted", async () => {
    class Bean {
      private stored = 0;
      get size() {
        return this.stored;
      }
      set size(size: number) {
        this.stored = size;
      }
    }
    const beans = dataset([1, 7].map((size) => Object.assign(new Bean(), { size })));
    await expectLifted(
      beans.filter((bean) => bean.size > 5).map((bean) => bean.size),
      [7],
    );
  });
});

describe("a lambda that is partly liftable", () => {
  test("sends its first test into the scan, and decodes only what the rest reads", async () => {
    const checked: string[] = [];
    const isValid = (email: string) => checked.push(email) > 0 && email.includes("@");
    const query = people.filter((x) => x.age > 40 && isValid(x.email)).map((x) => x.id);
    expect(await query.collect()).toEqual([3, 4]);
    expect(checked).toEqual(["b", "c@x", "d@x"]);

    const plan = await query.explain();
    expect(plan).toContain("PushedFilters: [age > 40]");
    expect(plan).toContain("ReadSchema: struct<id:double,age:double,email:string>");
    expect(plan).toContain("closure({ email })");
  });

  test("sees what its own closure changes", async () => {
    const seen = new Set<number>();
    expect(await ids(people.filter((x) => !seen.has(x.age) && seen.add(x.age)))).toEqual([1, 2, 3]);

    let best = 0;
    const improve = (age: number) => {
      best = age;
      return true;
    };
    expect(await ids(people.filter((x) => x.age > best && improve(x.age)))).toEqual([1, 2, 3]);

    const state = { left: 2 };
    expect(await ids(people.filter((x) => state.left > 0 && x.age > 40 && state.left-- > 0))).toEqual([2, 3]);

    const holder = { state };
    state.left = 1;
    expect(await ids(people.filter(() => holder.state.left > 0 && state.left-- > -9))).toEqual([1]);
  });

  test("makes all of its tests when it has to run whole", async () => {
    const hidden: { readonly min: number } = new (class {
      readonly min = 0;
    })();
    Object.defineProperty(hidden, "min", { get: () => 55 });
    expect(await ids(people.filter((x) => x.age > hidden.min && JSON.stringify(x.email)))).toEqual([3]);
  });
});

describe("every place that takes a function", () => {
  test("flatMap", async () => {
    await expectLifted(
      people.flatMap((x) => (x.home ? [x.home.city] : [])),
      ["Oslo", "Rome"],
    );
  });

  test("sort keys", async () => {
    const byKeys = people.orderBy(
      desc((x) => x.age % 20),
      (x) => -x.age,
      asc((x) => -x.id),
    );
    await expectLifted(byKeys, [rows[3], rows[1], rows[0], rows[2]]);
  });

  test("keys, values and aggregates", async () => {
    const grouped = people.groupByKey((x) => x.age >= 50);
    await expectLifted(
      grouped.agg(
        sum((x) => x.id * 2),
        avg((x) => x.email.length),
      ),
      [
        [false, 2, 3],
        [true, 18, 7 / 3],
      ],
    );
    await expectLifted(grouped.mapValues((x) => x.id).reduceGroups(Math.max), [
      [false, 1],
      [true, 4],
    ]);
  });

  test("join conditions", async () => {
    const pairs = people.joinWith(people, (l, r) => l.age === r.age && l.id < r.id);
    await expectLifted(pairs, [[rows[1], rows[3]]]);

    const split = people.joinWith(people, (l, r) => l.age === r.age && JSON.stringify(l.id) < JSON.stringify(r.id));
    expect(await split.collect()).toEqual([[rows[1], rows[3]]]);
    expect(await split.explain()).toContain("HashJoin");
  });

  test("an aggregator's arrows, methods and shorthands", async () => {
    const merge = (a: number, b: number) => Math.max(a, b);
    const oldest = aggregator<Person, number, string>({
      zero: () => 0,
      reduce(most, x) {
        return Math.max(most, x.age);
      },
      merge,
      finish: (most) => `${most} years`,
    });
    await expectLifted(people.agg({ oldest }), [{ oldest: "60 years" }]);
  });

  test("an aggregator keeps its `this`, and each group gets a buffer of its own", async () => {
    const distinct = aggregator<Person, Set<number>, number[]>({
      zero: () => new Set(),
      reduce(buffer, x) {
        return this.merge(buffer, new Set([x.id]));
      },
      merge(earlier, later) {
        for (const id of later) earlier.add(id);
        return earlier;
      },
      finish: (buffer) => [...buffer],
    });
    const list = aggregator<Person, number[], number[]>({
      zero: () => [],
      reduce: (buffer, x) => (buffer.push(x.id) > 0 ? buffer : []),
      merge: (earlier, later) => [...earlier, ...later],
      finish: (buffer) => buffer,
    });
    const grouped = people.groupByKey((x) => x.age).agg(distinct, list);
    expect(await grouped.collect()).toEqual([
      [30, [1], [1]],
      [50, [2, 4], [2, 4]],
      [60, [3], [3]],
    ]);
  });

  test("a parameter of the user's own function that is tagged", async () => {
    /** @clearset lift test */
    function firstTwo<T>(some: Dataset<T>, test: (row: T) => boolean) {
      const passOn = (again: (row: T) => boolean) => some.filter(again);
      return passOn(test).limit(2);
    }
    await expectLifted(
      firstTwo(people, (x) => x.age > 40),
      [rows[1], rows[2]],
    );
  });

  test("either side of a choice", async () => {
    const choose = (isOld: boolean) => people.filter(isOld ? (x) => x.age > 55 : (x) => x.age < 35);
    await expectLifted(choose(true), [rows[2]]);
    await expectLifted(choose(false), [rows[0]]);
  });
});

test("opaque forces a closure, which reads only its own columns", async () => {
  const query = people.filter(opaque((x) => x.age > 55)).map((x) => x.id);
  expect(await query.collect()).toEqual([3]);
  expect(await query.explain()).toMatch(/DeserializeToObject.*opaque[\s\S]*ReadSchema: struct<id:double,age:double>/);
});
