import { dataset, Encoders, expr } from "clearset";
import fc from "fast-check";
import { expect, test } from "vitest";
import { checkSql } from "../../src/runtime/api/dsl/sql/check.ts";
import { encoderType } from "../../src/runtime/encoder/encoder.ts";
import { like } from "../../src/runtime/expression/builtins/sql-functions.ts";

const encoder = Encoders.struct({
  n: Encoders.int,
  none: Encoders.nullable(Encoders.double),
  text: Encoders.string,
  date: Encoders.timestamp,
  "a `b`.c": Encoders.boolean,
  größe: Encoders.struct({ end: Encoders.double }),
});
const date = new Date("2020-03-04T05:06:07Z");
const row = dataset([{ n: 7, none: null, text: "50%_it's", date, "a `b`.c": true, größe: { end: 2 } }], encoder);

test.each([
  ["1 + 2 * 3 - 4 / 8", 6.5],
  ["(1 + 2) * -n % 4", -1],
  ["10 - 3 - 2", 5],
  [".5e1 + +1.", 6],
  ["9007199254740993 + 1", 9007199254740994n],
  ["2L * 3", 6n],
  ["n == 7 and n != 8 AnD n <> 9", true],
  ["TRUE OR FALSE AND FALSE", true],
  ["NOT n > 7 AND NOT NOT TRUE", true],
  ["none > 1", null],
  ["none > 1 OR n >= 7", true],
  ["none + 1 IS NULL", true],
  ["n IS NOT NULL", true],
  ["NULL = NULL", null],
  ["n IN (1, 3 + 4)", true],
  ["n NOT IN (1, NULL)", null],
  ["n IN (1, CAST(NULL AS INT))", null],
  ["n BETWEEN 1 AND 7 AND TRUE", true],
  ["n NOT BETWEEN 1 AND 7", false],
  ["text LIKE '50\\%\\_it''s'", true],
  ["text LIKE '_0%t_s'", true],
  ["text NOT LIKE '%s'", false],
  ["text LIKE '5.%'", false],
  ["text LIKE text", true],
  ["text LIKE NULL", null],
  ["CASE WHEN none > 1 THEN 'a' WHEN n > 1 THEN 'b' ELSE 'c' END", "b"],
  ["CASE n WHEN 1 THEN 'one' END", null],
  ["CAST(n AS STRING) || '!'", "7!"],
  ["cast('12' as int) + 1", 13],
  ["`a ``b``.c`", true],
  ["größe.end + größe.`end`", 4],
  ["\"two\\n\\u0041\" || 'it\\'s'", "two\nAit's"],
  ["date > DATE '2020-03-04' AND date < '2021-01-01'", true],
  ["year(date) + MONTH(date) + dayofmonth(date)", 2027],
  ["to_timestamp('04/03/2020', 'dd/MM/yyyy')", new Date("2020-03-04")],
  ["upper(substring(text, 5, 2)) || lower('X')", "ITx"],
  ["coalesce(none, NULL, round(2.345, 2))", 2.35],
  ["concat(length(text), split(text, '%')[0])", "850"],
  ["split(text, '%')[5]", null],
  ["n -- a comment\n + 1", 8],
  ["'\"); throw 1; //'", '"); throw 1; //'],
])("%s", async (text, expected) => {
  expect(await row.select(expr(text).alias("it")).collect()).toEqual([{ it: expected }]);
});

test("a column is named by its alias, or else by its text", async () => {
  const named = row.select(expr("n"), expr("n + 1"), expr("n * 2 AS `twice n`"));
  expect(await named.first()).toEqual({ n: 7, "n + 1": 8, "twice n": 14 });
});

test.each([
  ["", "Expected a value but found the end"],
  ["n >", "Expected a value but found the end at character 4"],
  ["n > 1 text", 'Expected an operator or the end but found "text" at character 7'],
  ["(n > 1", "Expected ) but found the end"],
  ["text = 'open", "The quote ' is never closed at character 8"],
  ["n > 1 && n < 9", "Write AND and OR"],
  ["n === 1", 'Expected a value but found "="'],
  ["n NOT 1", "Expected IN, BETWEEN or LIKE"],
  ["CASE WHEN TRUE THEN TRUE", "Expected END"],
  ["lowr(text) = 'a'", 'There is no function "lowr". Did you mean "lower"?'],
  ["constructor(text)", 'There is no function "constructor"'],
  ["lower(text, text)", "lower takes 1 argument"],
  ["CAST(n AS strng) = 'a'", 'Did you mean "string"?'],
  ["txet = 'a'", 'There is no column "txet". Did you mean "text"?'],
  ["TEXT = 'a'", 'Did you mean "text"?'],
  ["text > 1", "Cannot compare text (string) with 1 (double)"],
  ["text + 1 > 1", "The operator + needs a number"],
  ["n AND TRUE", "and needs a boolean"],
  ["date > 'soon'", 'Cannot cast "soon" to a timestamp'],
])("%j is refused", (text, message) => {
  expect(() => row.filter(text)).toThrow(message);
  expect(checkSql(text, encoderType(encoder))).toContain(message);
});

test("without a row, only the syntax is checked", () => {
  expect(checkSql("anything > 1", undefined)).toBeUndefined();
  expect(checkSql("anything >", undefined)).toBe(
    "Expected a value but found the end at character 11 of the SQL:\n  anything >\n            ^",
  );
});

test("a long generated condition works", async () => {
  const text = Array.from({ length: 200 }, (_, i) => `none = ${i} OR n = ${i}`).join(" OR ");
  expect(await row.filter(text).count()).toBe(1);
});

test("LIKE agrees with a regular expression", () => {
  const pieces = { a: "a", b: "b", "😀": "😀", "%": ".*", _: ".", "\\%": "%", "\\_": "_" };
  const pattern = fc.array(fc.constantFrom(...Object.entries(pieces)), { maxLength: 5 });
  const text = fc.string({ unit: fc.constantFrom("a", "b", "😀", "%", "_", "\n"), maxLength: 6 });
  const agrees = fc.property(text, pattern, (subject, parts) => {
    const expression = new RegExp(`^${parts.map(([, source]) => source).join("")}$`, "su");
    return like(subject, parts.map(([symbol]) => symbol).join("")) === expression.test(subject);
  });
  fc.assert(agrees, { seed: 5, numRuns: 3000 });
});
