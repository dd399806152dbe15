import {
  type Column,
  coalesce,
  col,
  concat,
  dataset,
  dayOfMonth,
  length,
  lit,
  lower,
  month,
  round,
  split,
  substring,
  toTimestamp,
  upper,
  when,
  year,
} from "clearset";
import { describe, expect, test } from "vitest";
import { ids, PEOPLE, type Person } from "./fixtures.ts";

const people = dataset<Person>(PEOPLE);
const frame = people.toDF();

async function values(column: Column, rows = frame) {
  return (await rows.select(column.alias("it")).collect()).map((row) => row.it);
}

const texts = (...items: (string | null)[]) => dataset<string | null>(items).toDF();
const numbers = (...items: (number | null)[]) => dataset<number | null>(items).toDF();
const bigints = (...items: (bigint | null)[]) => dataset<bigint | null>(items).toDF();
const value = col("value");
const [T, F] = [true, false];

describe("each operator and function", () => {
  const cases: Record<string, [Column, unknown[]]> = {
    eq: [col("bonus").eq(0), [F, null, T, null]],
    neq: [col("nickname").neq("A"), [F, null, null, T]],
    gt: [col("pay").gt(70), [T, F, F, F]],
    gte: [col("pay").gte(70), [T, F, T, F]],
    lt: [col("bonus").lt(col("id")), [F, null, T, null]],
    lte: [col("name").lte("Bo"), [T, T, F, F]],
    "eq with null": [col("pay").eq(null), [null, null, null, null]],
    "eq of dates, by value": [col("born").eq(new Date("1985-01-01")), [F, T, F, T]],
    "eq of two date columns": [col("born").eq(col("born")), [T, T, T, T]],
    "gt of a date and ISO text": [col("born").gt("1990-01-01"), [T, F, T, F]],
    between: [col("pay").between(50, 70), [F, T, T, T]],
    "between a null and a bound that fails": [col("pay").between(col("bonus"), 40), [F, F, F, F]],
    isIn: [col("bonus").isIn(10, 20), [T, null, F, null]],
    "isIn with null": [col("id").isIn(1, null), [T, null, null, null]],
    "isIn with a column": [col("pay").isIn(90, col("id").times(25)), [T, T, F, F]],
    "isIn of dates": [col("born").isIn([new Date("1985-01-01")]), [F, T, F, T]],
    "isIn a long list": [col("bonus").isIn(Array.from({ length: 50_000 }, (_, i) => i + 1)), [T, null, F, null]],
    "isIn nothing": [col("id").isIn([]), [F, F, F, F]],
    isNull: [col("nickname").isNull(), [F, T, T, F]],
    isNotNull: [col("home").isNotNull(), [T, F, T, T]],
    "isNull of what cannot be": [col("id").isNull(), [F, F, F, F]],
    plus: [col("pay").plus(col("bonus")), [100, null, 70, null]],
    minus: [col("pay").minus(1), [89, 49, 69, 49]],
    times: [col("id").times(2 ** 31), [2 ** 31, 2 ** 32, 3 * 2 ** 31, 2 ** 33]],
    div: [col("pay").div(col("bonus")), [9, null, Number.POSITIVE_INFINITY, null]],
    startsWith: [col("nickname").startsWith("A"), [T, null, null, F]],
    endsWith: [col("team").endsWith("ue"), [F, T, F, T]],
    contains: [col("name").contains(col("nickname")), [T, null, null, T]],
    "a nested field": [col("home.floor"), [2, null, null, 2]],
    lit: [lit(new Date(5)), Array(4).fill(new Date(5))],
    when: [when(col("bonus").gt(0), "some"), ["some", null, null, null]],
    "when twice": [when(col("id").eq(1), 0).when(col("pay").gt(60), col("pay")).otherwise(-1), [0, -1, 70, -1]],
    coalesce: [coalesce(col("nickname"), col("home.city"), "none"), ["A", "none", "Rome", "D"]],
    "coalesce of nulls": [coalesce(col("bonus"), col("home.floor")), [10, null, 0, 2]],
    year: [year(col("born")), [1990, 1985, 2000, 1985]],
    month: [month("born"), [12, 1, 2, 1]],
    dayOfMonth: [dayOfMonth(col("born")), [31, 1, 29, 1]],
    lower: [lower(col("nickname")), ["a", null, null, "d"]],
    upper: [upper("name"), ["ADA", "BO", "CY", "DI"]],
    length: [length(col("nickname")), [1, null, null, 1]],
    "length of an array": [length(col("tags")), [2, 0, 1, 1]],
    split: [split(col("home.city"), "o"), [["Osl", ""], null, ["R", "me"], ["Osl", ""]]],
    concat: [concat(col("id"), col("id"), "-", col("nickname")), ["11-A", null, null, "44-D"]],
  };
  test.each(Object.entries(cases))("%s", async (_, [column, expected]) => {
    expect(await values(column)).toEqual(expected);
    expect(await values(column, frame.limit(0))).toEqual([]);
  });
});

describe("and, or and not have three values", () => {
  const truths = [T, F, null];
  const rows = truths.flatMap((a, i) => truths.map((b, j) => ({ id: i * 3 + j, a, b })));
  const table = dataset<{ id: number; a: boolean | null; b: boolean | null }>(rows);
  const [a, b] = [col("a"), col("b")];
  const cases: Record<string, [Column, unknown[]]> = {
    and: [a.and(b), [T, F, null, F, F, F, null, F, null]],
    or: [a.or(b), [T, T, T, T, F, null, T, null, null]],
    not: [a.not(), [F, F, F, T, T, T, null, null, null]],
    "not and": [a.and(b).not(), [F, T, null, T, T, T, null, T, null]],
    "a plain left side": [a.isNull().or(b), [T, F, null, T, F, null, T, T, T]],
  };
  test.each(Object.entries(cases))("%s", async (_, [column, expected]) => {
    expect(await values(column, table.toDF())).toEqual(expected);
    expect(await ids(table.filter(column))).toEqual(rows.filter(({ id }) => expected[id]).map(({ id }) => id));
  });

  test("the left side guards a cast on the right", async () => {
    const guarded = value.neq("n/a").and(value.cast("int").gt(1));
    expect(await values(guarded, texts("2", "n/a", null))).toEqual([T, F, null]);
    expect(await texts("2", "n/a", null).filter(guarded).count()).toBe(1);
  });
});

test("numbers compare as JavaScript's do", async () => {
  const odd = numbers(Number.NaN, -0);
  expect(await values(value.eq(value), odd)).toEqual([F, T]);
  expect(await values(value.gt(-1), odd)).toEqual([F, T]);
  expect(await values(value.isIn(Number.NaN, 0), odd)).toEqual([F, T]);
});

test("bigints stay exact beside whole numbers", async () => {
  const big = bigints(2n ** 60n + 1n, 3n, null);
  expect(await values(value.plus(1), big)).toEqual([2n ** 60n + 2n, 4n, null]);
  expect(await values(value.eq(3), big)).toEqual([F, T, null]);
  expect(await values(value.isIn(3, 4.5), big)).toEqual([F, T, null]);
  expect(await values(value.div(2), big)).toEqual([2 ** 59, 1.5, null]);
  expect(await values(coalesce(value, 0), big)).toEqual([2n ** 60n + 1n, 3n, 0n]);
  expect(await values(value.eq(3n), numbers(3, 3.5))).toEqual([T, F]);
  await expect(values(value.times(value), big)).rejects.toThrow(/it/);
});

test.each([
  [1, 2, "ab"],
  [0, 2, "ab"],
  [3, undefined, "cde"],
  [4, 9, "de"],
  [9, 1, ""],
  [-2, 1, "d"],
  [-7, 3, "a"],
  [2, -1, ""],
])("substring from %s for %s", async (position, count, expected) => {
  expect(await values(substring(value, position, count), texts("abcde", null))).toEqual([expected, null]);
  expect(await values(substring(lit("abcde"), value, count), numbers(position, null))).toEqual([expected, null]);
});

test("round takes halves away from zero, as the number prints", async () => {
  expect(await values(round(value), numbers(2.5, -2.5, -0.2, Number.NaN, null))).toEqual([3, -3, 0, Number.NaN, null]);
  expect(await values(round(value, 2), numbers(1.005, 1e-7, 1e307))).toEqual([1.01, 0, 1e307]);
  expect(await values(round(value, -2), numbers(1250))).toEqual([1300]);
});

describe("dates in text", () => {
  test("are read as UTC", async () => {
    expect(await values(year(value), texts("1999-12-31", "1999-12-31T23:00:00-02:00", null))).toEqual([
      1999,
      2000,
      null,
    ]);
    const parsed = await values(toTimestamp(value, "dd-MM-yyyy HH:mm"), texts("08-12-2018 09:30", null));
    expect(parsed).toEqual([new Date("2018-12-08T09:30Z"), null]);
  });

  test("fail with the value where they are none", async () => {
    await expect(values(year(value), texts("1/2/2020"))).rejects.toThrow(/"1\/2\/2020".*pattern/);
    await expect(values(toTimestamp(value, "dd-MM-yyyy"), texts("31-02-2020"))).rejects.toThrow(/"31-02-2020"/);
  });
});

describe("cast", () => {
  test("converts", async () => {
    expect(await values(value.cast("double"), texts(" 1.5 ", "1e3", null))).toEqual([1.5, 1000, null]);
    expect(await values(value.cast("int"), numbers(1.9, -1.9, -0.5))).toEqual([1, -1, 0]);
    expect(await values(value.cast("float"), numbers(0.1))).toEqual([Math.fround(0.1)]);
    expect(await values(value.cast("bigint"), texts("9007199254740993"))).toEqual([9007199254740993n]);
    expect(await values(value.cast("long"), numbers(2.5))).toEqual([2n]);
    expect(await values(value.cast("boolean"), texts("Yes", "0"))).toEqual([T, F]);
    expect(await values(value.cast("boolean"), bigints(0n, 2n))).toEqual([F, T]);
    expect(await values(value.cast("string"), numbers(1, 0.5, null))).toEqual(["1", "0.5", null]);
    expect(await values(value.cast("timestamp").cast("string"), texts("2020-01-02"))).toEqual([
      "2020-01-02T00:00:00.000Z",
    ]);
  });

  test("to a date drops the time", async () => {
    expect(await values(value.cast("date"), texts("1969-12-31T23:59", null))).toEqual([new Date("1969-12-31"), null]);
  });

  test("keeps the name and sets the type", () => {
    expect(people.select(col("pay").cast("smallint"), lit(null).cast("int").alias("none")).schema.fields).toEqual([
      { name: "pay", type: "smallint", nullable: false },
      { name: "none", type: "int", nullable: true },
    ]);
  });

  test.each(["double", "int", "bigint", "boolean", "date"] as const)(
    "to %s names the column that fails",
    async (to) => {
      const converted = dataset([{ price: "n/a" }]).select(col("price").cast(to));
      await expect(converted.collect()).rejects.toThrow(/Cannot cast "n\/a" to a \w+ \(in price\)\./);
    },
  );

  test("does not repeat that name in a plan or a default column name", async () => {
    const rows = dataset([{ price: "1", day: "2020" }]);
    const converted = rows.select(col("price").cast("double").plus(1), toTimestamp(col("day"), "yyyy"));
    expect(converted.schema.fields.map(({ name }) => name)).toEqual([
      "toNumber(price) + 1",
      'toTimestamp(day, "yyyy")',
    ]);
    expect(await converted.explain()).not.toContain('"price"');
  });

  test("never turns a bad value into a good one", async () => {
    await expect(values(value.cast("double"), texts(""))).rejects.toThrow('Cannot cast "" to a number');
    await expect(values(value.cast("int"), texts("0x10"))).rejects.toThrow('"0x10"');
    await expect(values(value.cast("int"), numbers(2 ** 31))).rejects.toThrow(/value.*2147483648/);
    await expect(values(value.cast("tinyint"), numbers(Number.NaN))).rejects.toThrow(/NaN/);
    await expect(values(value.cast("boolean"), texts("maybe"))).rejects.toThrow('"maybe"');
  });
});

test("as<T>() checks a DataFrame's column and keeps its nulls", async () => {
  expect(await values(value.as<number>(), bigints(3n, null))).toEqual([3, null]);
  expect(() => frame.select(col("name").as<number>())).toThrow("name is string, which cannot be cast to double");
});

test("a mistake on a DataFrame throws at the call", () => {
  expect(() => frame.filter(col("nmae").eq("a"))).toThrow('There is no column "nmae". Did you mean "name"?');
  expect(() => frame.select("home.cty")).toThrow('There is no field "cty". Did you mean "city"?');
  expect(() => frame.select("unheard")).toThrow('There is no column "unheard". The columns are "id", ');
  expect(() => frame.filter(col("name").gt(3))).toThrow("Cannot compare name (string) with 3 (double)");
  expect(() => frame.filter(col("pay"))).toThrow("filter needs a boolean, but got pay (double)");
  expect(() => frame.select(lower("pay"))).toThrow("lower needs a string");
  expect(() => frame.select(coalesce(col("name"), 0))).toThrow("values of one type");
  expect(() => frame.select(col("tags").cast("int"))).toThrow("Cannot cast tags (array<string>) to int");
});

describe("on columns that cannot be null, a lambda, the DSL and SQL give one plan", () => {
  const cutoff = new Date("1990-01-01");
  const ways = [
    [people.filter((p) => p.pay > 60), col("pay").gt(60), "pay > 60"],
    [people.filter((p) => p.team === "red"), col("team").eq("red"), "team = 'red'"],
    [people.filter((p) => !(p.id !== 2)), col("id").neq(2).not(), "NOT id <> 2"],
    [people.filter((p) => p.pay >= 1 && p.pay <= 60), col("pay").between(1, 60), "pay BETWEEN 1 AND 60"],
    [people.filter((p) => p.id < 2 || p.id > 3), col("id").lt(2).or(col("id").gt(3)), "id < 2 OR id > 3"],
    [people.filter((p) => p.pay / 2 - p.id > -1), col("pay").div(2).minus(col("id")).gt(-1), "pay / 2 - id > -1"],
    [people.filter((p) => p.name.startsWith("A")), col("name").startsWith("A"), "name LIKE 'A%'"],
    [people.filter((p) => p.name.includes("d")), col("name").contains("d"), "name LIKE '%d%'"],
    [people.filter((p) => p.name.length > 2), length(col("name")).gt(2), "length(name) > 2"],
    [people.filter((p) => p.name.toLowerCase() === "bo"), lower(col("name")).eq("bo"), "lower(name) = 'bo'"],
    [people.filter((p) => [1, 3].includes(p.id)), col("id").isIn(1, 3), "id IN (1, 3)"],
    [people.filter((p) => p.bonus === null), col("bonus").isNull(), "bonus IS NULL"],
    [people.filter((p) => p.born > cutoff), col("born").gt(cutoff), "born > '1990-01-01'"],
    [people.filter((p) => p.born.getUTCFullYear() > 1989), year(col("born")).gt(1989), "year(born) > 1989"],
  ] as const;
  test.each(ways.map(([lambda, column, sql]) => ({ lambda, column, sql })))("$sql", async ({ lambda, column, sql }) => {
    const plan = await lambda.explain();
    expect(await people.filter(column).explain()).toBe(plan);
    expect(await people.filter(sql).explain()).toBe(plan);
  });

  test("map and select", async () => {
    const mapped = people.map((p) => ({ id: p.id, net: p.pay > 60 ? p.pay * 0.5 : p.pay }));
    const net = when(col("pay").gt(60), col("pay").times(0.5)).otherwise(col("pay"));
    expect(await people.select("id", net.alias("net")).explain()).toBe(await mapped.explain());
  });
});
