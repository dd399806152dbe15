import { dataset, Encoders as E } from "clearset";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { encoderType } from "../../src/runtime/encoder/encoder.ts";
import { call, field, literal, logical, ROW } from "../../src/runtime/expression/build.ts";
import { compileExpr } from "../../src/runtime/expression/evaluate.ts";
import { printExpr } from "../../src/runtime/expression/print.ts";
import { openDisk } from "../../src/runtime/io/bytes/disk.ts";
import { reader } from "../../src/runtime/io/formats/parquet/reader.ts";
import { tuned } from "../support/tuned.ts";
import { duckParquet, newPath, withFooter } from "./support.ts";

const x = field(ROW, "x");
const constant = (value) =>
  typeof value === "object" && value !== null ? { kind: "constant", value } : literal(value);
const is = (operator, value, subject = x) => call(operator, subject, constant(value));
const sql = (expr) => ({ ...expr, propagatesNull: true });

/** The first row of each row group that is kept. */
async function groupsKept(path, type, filter) {
  const columns = encoderType(E.struct({ x: type }));
  const request = { format: "parquet", options: {}, skipsBadRows: false, columns, type: columns, filters: [filter] };
  const starts = [];
  const input = openDisk(path);
  for await (const split of reader.split(input, request)) starts.push(split.firstRow);
  input.close();
  return starts;
}

/** Row groups of two rows each. */
async function written(type, values) {
  const path = newPath("parquet");
  await tuned({ batchRows: 1 }, () =>
    dataset(
      values.map((x) => ({ x })),
      E.struct({ x: type }),
    ).write.parquet(path),
  );
  return path;
}

const [int, double, text] = [E.int, E.double, E.string].map(E.nullable);
const DAY = 86_400_000;

test.each([
  ["a range", int, [1, 2, 3, 4, 5, 6], logical("&&", is(">", 2), is("<=", 4)), [2]],
  ["a range of bigints", E.bigint, [1n, 2n, 3n, 4n, 5n, 6n], logical("&&", is(">=", 3n), is("<=", 4)), [2]],
  ["a Date as a number", E.timestamp, [1, 2, 3, 4].map((time) => new Date(time)), is(">=", 3, call("unary+", x)), [2]],
  ["text as a number, which has another order", E.string, ["10", "9"], is(">", "9", call("Number", x)), [0]],
  ["Days", E.day, ["1969-12-30", "1969-12-31", "2024-02-28", "2024-03-01"], is(">=", "2024-03"), [2]],
  ["Decimals", E.decimal(2), [-1, 0.29, 0.3, 19.99], is(">", 0.29), [2]],
  ["either end", int, [1, 2, 3, 4, 5, 6], logical("||", is("===", 1), call("<", literal(5), x)), [0, 4]],
  ["a negation", int, [1, 1, 1, 2], call("!", is("===", 1)), [2]],
  ["a list", int, [1, 2, 3, 4, 5, 6], call("Array#includes", constant([0, 4]), x), [2]],
  ["null, which is above -1", int, [-5, null, -5, -4], is(">", -1), [0]],
  ["null in SQL, which is not", int, [-5, null, -5, -4], sql(is(">", -1)), []],
  ["nor is it in SQL's not", int, [5, null, -5, -4], sql(call("!", sql(is(">", -1)))), [2]],
  ["undefined, which is not either", E.optional(E.int), [-5, undefined], is(">", -1), []],
  ["a test for null", int, [1, 2, null, 4, null, null], is("===", null), [2, 4]],
  ["a test against null", int, [1, 2, null, 4, null, null], is("!=", null), [0, 2]],
  ["NaN, which differs from all", double, [1, Number.NaN, 1, 1], is("!==", 1), [0]],
  ["NaN, which fails all", double, [1, Number.NaN, 1, 1], call("!", is("<", 5)), [0]],
  ["-0", double, [-0, -0, 1, 2], is("===", 0), [0]],
  ["a bigint, which is no number", E.bigint, [5n, 5n], is("!==", 5), [0]],
  ["a large bigint", E.bigint, [2n ** 53n, 2n ** 53n, 0n, 2n ** 53n + 1n], is(">", 2 ** 53), [2]],
  ["a flag", E.boolean, [false, false, false, true], x, [2]],
  [
    "a date",
    E.timestamp,
    [0, DAY, 2 * DAY, 3 * DAY].map((time) => new Date(time)),
    is(">", DAY, call("Date#getTime", x)),
    [2],
  ],
  ["a prefix", text, ["Ann", "Ivy", "Ivy", "Kim", "Jo", "Joe", "K", "Z"], is("String#startsWith", "J"), [2, 4]],
  ["text past its cut bound", text, ["a", "z".repeat(40), "a", "b"], is(">=", "z".repeat(40)), [0]],
  ["UTF-16's order", text, ["😀", "😀"], is("<", "\uffff"), [0]],
  ["text against a number", text, ["10", "2"], is(">", 9), [0]],
])("%s", async (_, type, values, filter, expected) => {
  expect(await groupsKept(await written(type, values), type, filter)).toEqual(expected);
});

describe("other writers' statistics", () => {
  const edited = (path, edit) =>
    withFooter(path, (footer) => edit(footer.field_4[0].field_1[0].field_3.field_12, footer));
  function deprecated(statistics) {
    const { field_3, field_5, field_6 } = statistics;
    for (const key of Object.keys(statistics)) delete statistics[key];
    Object.assign(statistics, { field_1: field_5, field_2: field_6, field_3 });
  }

  test("bounds follow the column's type", async () => {
    const unsigned = await duckParquet("SELECT unnest([1, 4000000000])::UINTEGER AS x");
    expect(await groupsKept(unsigned, double, is(">", 3e9))).toEqual([0]);
    expect(await groupsKept(unsigned, double, is(">", 4e9))).toEqual([]);
    const decimal = await duckParquet("SELECT unnest([0.1, 0.3])::DECIMAL(9,2) AS x");
    expect(await groupsKept(decimal, double, is(">=", 0.3))).toEqual([0]);
    expect(await groupsKept(decimal, double, is(">", 0.3))).toEqual([]);
    const micros = await duckParquet("SELECT make_timestamp(1999) AS x");
    expect(await groupsKept(micros, E.timestamp, is("<=", new Date(1)))).toEqual([0]);
    expect(await groupsKept(micros, E.timestamp, is("<", new Date(1)))).toEqual([]);
  });

  test("a nested field has its own", async () => {
    const path = await duckParquet("SELECT {'Zip': 5} AS x");
    const keptAbove = (zip) => groupsKept(path, E.struct({ zip: E.int }), is(">", zip, field(x, "zip")));
    expect([await keptAbove(4), await keptAbove(5)]).toEqual([[0], []]);
  });

  test("deprecated bounds count only for signed numbers", async () => {
    expect(await groupsKept(edited(await written(int, [1, 2]), deprecated), int, is(">", 2))).toEqual([]);
    expect(await groupsKept(edited(await written(text, ["a", "b"]), deprecated), text, is(">", "c"))).toEqual([0]);
    const unsigned = edited(await duckParquet("SELECT 1::UINTEGER AS x"), deprecated);
    expect(await groupsKept(unsigned, double, is(">", 3e9))).toEqual([0]);
  });

  test("what is not stated is not assumed", async () => {
    const noCounts = (statistics) => Object.assign(statistics, { field_3: undefined, field_9: undefined });
    expect(await groupsKept(edited(await written(double, [1, 1]), noCounts), E.double, is("!==", 1))).toEqual([0]);
    expect(await groupsKept(edited(await written(int, [1, 1]), noCounts), int, is("<", 1))).toEqual([0]);
    const noOrder = edited(await written(text, ["a", "b"]), (_, footer) =>
      Object.assign(footer, { field_7: undefined }),
    );
    expect(await groupsKept(noOrder, text, is(">", "c"))).toEqual([0]);
  });

  test("a maximum that is cut short, or is NaN, hides nothing", async () => {
    const cut = edited(await written(text, ["a", "abc"]), (old) =>
      Object.assign(old, { field_5: "ab", field_7: false }),
    );
    expect(await groupsKept(cut, text, is("===", "abc"))).toEqual([0]);
    const nan = new Uint8Array(Float64Array.of(Number.NaN).buffer);
    const spoiled = edited(await written(double, [1, 9]), (old) => Object.assign(old, { field_5: nan }));
    expect(await groupsKept(spoiled, double, is(">", 5))).toEqual([0]);
  });
});

test.each([
  ["numbers", double, [null, Number.NaN, -0, 0, 1, -1, 2.5, Infinity, -Infinity]],
  ["texts", text, [null, "", "a", "ab", "b", "é", "\uffff", "😀", "\ue000", "z".repeat(20), `${"z".repeat(15)}é😀`]],
])("random filters on %s never skip a row that JavaScript keeps", async (_, type, pool) => {
  const values = pool.flatMap((first) => pool.flatMap((second) => [first, second]));
  const path = await written(type, values);
  const operand = fc.constantFrom(...pool, undefined, 1n, "1", "\ud83d", true);
  const operators = ["<", "<=", ">", ">=", "===", "!==", "==", "!="];
  const maybeSql = (exprs) => fc.tuple(exprs, fc.boolean()).map(([expr, isSql]) => (isSql ? sql(expr) : expr));
  const { filter } = fc.letrec((tie) => ({
    filter: fc.oneof(
      { maxDepth: 2 },
      maybeSql(fc.tuple(fc.constantFrom(...operators), operand).map(([name, value]) => is(name, value))),
      fc.tuple(fc.constantFrom(...operators), operand).map(([name, value]) => call(name, constant(value), x)),
      type === text ? operand.map((value) => sql(is("String#startsWith", value))) : fc.constant(x),
      fc.array(operand, { maxLength: 2 }).map((items) => call("Set#has", constant(new Set(items)), x)),
      maybeSql(tie("filter").map((inner) => call("!", inner))),
      fc.tuple(fc.constantFrom("&&", "||", "??"), tie("filter"), tie("filter")).map((parts) => logical(...parts)),
    ),
  }));
  let skipped = 0;
  for (const expr of fc.sample(filter, { seed: 6, numRuns: 100 })) {
    const kept = await groupsKept(path, type, expr);
    const passes = compileExpr(expr);
    const lost = values.filter((x, row) => passes({ x }) && !kept.includes(row - (row % 2)));
    expect(lost, printExpr(expr)).toEqual([]);
    skipped += values.length / 2 - kept.length;
  }
  expect(skipped).toBeGreaterThan(500);
});
