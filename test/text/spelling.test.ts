// The writers spell the usual values straight into bytes. Each shortcut must give what the general rule gives.

import fc from "fast-check";
import { expect, test } from "vitest";
import { FORMULA } from "../../src/runtime/io/formats/csv/dialect.ts";
import { NEEDS_QUOTES } from "../../src/runtime/io/formats/csv/writer.ts";
import { written } from "./support.ts";

const sample = (values) => fc.sample(values, { seed: 6, numRuns: 4000 });
const rowsOf = (values) => values.map((a) => ({ a }));
const cells = async (type, values, options?) =>
  (await written("csv", { a: type }, rowsOf(values), { header: false, ...options })).split("\n").slice(0, -1);

test("numbers are spelled as String spells them", async () => {
  const decimals = fc.tuple(fc.maxSafeInteger(), fc.nat(15), fc.nat(7));
  const numbers = [
    ...[0, 9, 10, 99, 100, 1e9, 2 ** 31 - 1, 2 ** 31, 2 ** 31 - 0.0001, 0.0001, 0.00001, 0.1 + 0.2, 1.005, 0.9999],
    ...sample(decimals).map(([digits, kept, places]) => Math.abs(digits % 10 ** kept) / 10 ** places),
    ...sample(fc.double({ min: 0 })),
  ].flatMap((number) => [number, -number]);
  expect(await cells("double", numbers)).toEqual(numbers.map((number) => (Object.is(number, -0) ? "-0" : `${number}`)));
  expect(await cells("int", [-(2 ** 31), 2 ** 31 - 1])).toEqual(["-2147483648", "2147483647"]);
});

test("a delimiter that could be part of a number is kept apart from it", async () => {
  expect(await cells("double", [1.234, 2], { delimiter: ";" })).toEqual(["1.2340", "2"]);
  expect(await cells("double", [1.5, 2], { delimiter: "." })).toEqual(['"1.5"', "2"]);
});

test("timestamps are spelled as toISOString spells them", async () => {
  const [min, max] = [new Date("0000-01-01T00:00:00Z"), new Date("9999-12-31T23:59:59.999Z")];
  const dates = [
    ...[+min - 1, +min, -1, 0, +max, +max + 1].map((time) => new Date(time)),
    ...[0, 1900, 1996, 2000, 2023].flatMap((year) =>
      Array.from({ length: 367 }, (_, day) => new Date(new Date(0).setUTCFullYear(year, 0, day))),
    ),
    ...sample(fc.date({ min, max, noInvalidDate: true })),
    ...sample(fc.date({ noInvalidDate: true })),
  ];
  expect(await cells("timestamp", dates)).toEqual(dates.map((date) => date.toISOString()));
  const lines = rowsOf(dates).map((row) => `${JSON.stringify(row)}\n`);
  expect(await written("json", { a: "timestamp" }, rowsOf(dates))).toBe(lines.join(""));
});

const characters = Array.from({ length: 0x10000 }, (_, unit) => String.fromCharCode(unit)).filter(
  (character) => character < "\u0100" || /\s/.test(character),
);
const texts = [...characters, "😀", "語", "SEP="].flatMap((part) => [`${part}x`, `x${part}x`, `x${part}`]);

test.each([
  ["alone", texts],
  ["in a dictionary", [...texts, ...texts, ...texts]],
])("text %s is changed exactly where it must be", async (_, values) => {
  const lines = rowsOf(values).map((row) => `${JSON.stringify(row)}\n`);
  expect(await written("json", { a: "string" }, rowsOf(values))).toBe(lines.join(""));
  const oneLine = values.filter((text) => !text.includes("\n"));
  const isChanged = (await cells("string", oneLine, { delimiter: "~" })).map((cell, row) => cell !== oneLine[row]);
  expect(isChanged).toEqual(oneLine.map((text) => NEEDS_QUOTES.test(text) || FORMULA.test(text) || text.includes("~")));
});

test("JSON leaves out what is undefined, wherever it stands", async () => {
  const optional = { kind: "int", absent: "undefined" };
  const rows = [{ a: 1, b: 2 }, { a: undefined, b: 2 }, { a: 1 }, {}];
  expect(await written("json", { a: optional, b: optional }, rows)).toBe('{"a":1,"b":2}\n{"b":2}\n{"a":1}\n{}\n');
});

test("bigints and booleans are spelled as String spells them, beside nulls", async () => {
  const powers = Array.from({ length: 19 }, (_, power) => 10n ** BigInt(power));
  const bigints = [
    -(2n ** 63n),
    2n ** 63n - 1n,
    null,
    ...powers.flatMap((n) => [n, n - 1n, -n]),
    ...sample(fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n)),
  ];
  expect(await cells("bigint?", bigints)).toEqual(bigints.map((n) => `${n ?? '""'}`));
  expect(await cells("boolean?", [true, null, false])).toEqual(["true", '""', "false"]);
});

test("a mark is found at any place in a long text, whatever follows the text", async () => {
  const values = Array.from({ length: 50 }, (_, at) => [
    "x".repeat(at + 1),
    `"${at}`,
    `${"x".repeat(at)}\\${"y".repeat(50 - at)}`,
  ]).flat();
  const name = "a name that is longer than one stride of a copy";
  const rows = values.map((text) => ({ [name]: text }));
  expect(await written("json", { [name]: "string" }, rows)).toBe(
    rows.map((row) => `${JSON.stringify(row)}\n`).join(""),
  );
});

test("a row that is larger than the workspace is written whole, between others", async () => {
  const values = ["a", "x".repeat(12 << 20), "b,"];
  expect((await cells("string", values)).map((cell) => cell.length)).toEqual([1, 12 << 20, 4]);
});
