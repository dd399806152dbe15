import { describe, expect, test } from "vitest";
import { call, field, literal, ROW } from "../../src/runtime/expression/build.ts";
import { inferred, readCsv, skipping } from "./support.ts";

const fileWith = (cells, delimiter = "\t") =>
  `id${delimiter}x\n${cells.map((cell, id) => id + delimiter + cell).join("\n")}\n`;

async function column(type, cells, { delimiter = "\t", ...options } = {}) {
  const rows = await readCsv(fileWith(cells, delimiter), type && { id: "int", x: type }, options);
  return rows.map(({ x }) => x);
}

describe("numbers", () => {
  test.each([
    [
      [" 12 ", "+3", ".5", "5.", "1e3", "-1.5E-2", "-0", "007", "\u22124"],
      [12, 3, 0.5, 5, 1000, -0.015, -0, 7, -4],
    ],
    [
      ["NaN", "nan", "Infinity", "-inf"],
      [Number.NaN, Number.NaN, Infinity, -Infinity],
    ],
    [
      ["1,234", "1,234.5", "12,34,567"],
      [1234, 1234.5, 1234567],
    ],
    [
      ["1,234", "1,234,567"],
      [1234, 1234567],
    ],
    [
      ["1,234", "0,5"],
      [1.234, 0.5],
    ],
    [
      ["1.234", "1.234,5"],
      [1234, 1234.5],
    ],
    [
      ["1.234", "2.345"],
      [1.234, 2.345],
    ],
    [
      ["1\u00a0234,5", "1 000", "1'000"],
      [1234.5, 1000, 1000],
    ],
    [
      ["9007199254740992", "1152921504606847000"],
      [2 ** 53, 2 ** 60],
    ],
  ])("%j", async (cells, values) => {
    expect(await column("double", cells)).toEqual(values);
    expect(await column("double", cells, { splitBytes: 2 })).toEqual(values);
  });

  test.each([
    "abc",
    "0x10",
    "1e",
    "1-2",
    "--1",
    "-",
    ".",
    "1,23,4",
    "12 kg",
    "5$5",
    "(5)",
    "-5-",
    "(-5)",
    "1_000",
    "1.2.3",
  ])("%s is no number", async (cell) => {
    await expect(column("double", ["0.5", cell])).rejects.toMatchObject({
      line: 3,
      column: "x",
      value: cell,
      expected: "double",
    });
  });

  test("what no row settles is an error, until the option does", async () => {
    await expect(column("double", ["1,234", "7"])).rejects.toThrow(/line 2.*"1,234".*ambiguous.*decimal option/);
    await expect(column("double", ["1.234"], { delimiter: ";" })).rejects.toThrow(/ambiguous/);
    expect(await column("double", ["1,234"], { decimal: "," })).toEqual([1.234]);
    expect(await column("double", ["1,234"], { decimal: "." })).toEqual([1234]);
    expect(await column("double", ["1.234"], { decimal: "," })).toEqual([1234]);
  });

  test("in a column of integers, the file's usual separator groups thousands", async () => {
    expect(await column("int", ["1,234", "12.0"])).toEqual([1234, 12]);
    expect(await column("int", ["1.234"], { delimiter: ";" })).toEqual([1234]);
    await expect(column("int", ["1.234"])).rejects.toThrow(/expected int, found "1.234"/);
  });

  test("a column that has both marks is an error", async () => {
    await expect(column("double", ["1.5", "2,5"])).rejects.toThrow(/line 3.*"1.5" on line 2 has a decimal point/);
    await expect(column("double", ["2,5", "1.5"])).rejects.toThrow(/line 3.*"2,5" on line 2 has a decimal comma/);
  });

  test("a far row settles the column even if a filter drops it", async () => {
    const cells = ["1.234", ...Array(50_000).fill("1"), "0,5"];
    const filters = [call("<", field(ROW, "id"), literal(1))];
    expect(await column("double", cells, { filters, splitBytes: 100_000 })).toEqual([1234]);
  });

  test("an integer that a number would change is refused, and is exact in a bigint", async () => {
    await expect(column("double", ["9007199254740993"])).rejects.toThrow(/cannot hold it exactly/);
    expect(await column("bigint", ["9007199254740993", "-5", "1,000,000", "2.0"])).toEqual([
      2n ** 53n + 1n,
      -5n,
      1000000n,
      2n,
    ]);
  });

  test.each([
    ["int", "2147483648"],
    ["int", "1.5"],
    ["short", "32768"],
    ["byte", "-129"],
    ["float", "1e39"],
    ["bigint", "9223372036854775808"],
    ["bigint", "1.5"],
  ])("%s cannot hold %s", (type, cell) => expect(column(type, [cell])).rejects.toMatchObject({ line: 2, value: cell }));
});

describe("dates", () => {
  test.each([
    ...[
      "2024-01-31",
      "2024-1-31",
      "2024/01/31",
      "20240131",
      "31/01/2024",
      "1/31/2024",
      "31.01.2024",
      "31 Jan 2024",
      "31-JAN-2024",
      "January 31st, 2024",
      "Wed, 31 Jan 2024",
    ].map((cell) => [cell, "2024-01-31T00:00Z"]),
    ...[
      "2024-01-31 21:05",
      "2024-01-31T21:05:00",
      "2024-01-31 22:05:00+01",
      "2024-01-31T15:35:00-05:30",
      "1/31/2024 9:05 PM",
      "Wed, 31 Jan 2024 21:05:00 GMT",
      "Wed Jan 31 2024 22:05:00 GMT+0100 (Central European Time)",
    ].map((cell) => [cell, "2024-01-31T21:05Z"]),
    ["2024-01-31T00:00:00.5Z", "2024-01-31T00:00:00.500Z"],
    ["2024-01-31 00:00:00.123999", "2024-01-31T00:00:00.123Z"],
    ["1/31/2024 12:00 AM", "2024-01-31T00:00Z"],
    ["0050-02-03", "0050-02-03T00:00Z"],
    ["2/2/2024", "2024-02-02T00:00Z"],
  ])("%s", async (cell, iso) => expect(await column("timestamp", [cell])).toEqual([new Date(iso)]));

  test.each([
    "2023-02-29",
    "2024-02-31",
    "31/02/2024",
    "2024-13-01",
    "2024-01-01T24:00:00",
    "2024-01-01 10:61:00",
    "1/31/24",
    "45322",
    "2024-01-31 10:00 EST",
  ])("%s is refused", (cell) =>
    expect(column("timestamp", [cell])).rejects.toMatchObject({ value: cell, expected: "timestamp" }),
  );

  test("the column or dateFormat settles day and month, and nothing else does", async () => {
    const [february, january] = [new Date("2024-02-01"), new Date("2024-01-02")];
    expect((await column("timestamp", ["01/02/2024", "13/02/2024"], { splitBytes: 2 }))[0]).toEqual(february);
    expect((await column("timestamp", ["01/02/2024", "02/13/2024"]))[0]).toEqual(january);
    expect(await column("timestamp", ["01/02/24", "2024-01-02"], { dateFormat: "dd/MM/yy" })).toEqual([
      february,
      january,
    ]);
    expect(await column("timestamp", ["2024-01-02"], { dateFormat: "yyyy-dd-MM" })).toEqual([february]);
    await expect(column("timestamp", ["01/02/2024"])).rejects.toThrow(/ambiguous.*dateFormat/);
    await expect(column("timestamp", ["13/02/2024", "02/13/2024"])).rejects.toThrow(/line 3.*line 2 has the day first/);
    await expect(column("timestamp", ["02/13/2024"], { dateFormat: "dd/MM/yyyy" })).rejects.toThrow(/dateFormat "dd/);
  });
});

describe("other values", () => {
  test("booleans", async () => {
    expect(await column("boolean", ["TRUE", "yes", "Y", "1", " False", "no", "0"])).toEqual([
      true,
      true,
      true,
      true,
      false,
      false,
      false,
    ]);
    await expect(column("boolean", ["maybe"])).rejects.toThrow(/expected boolean/);
  });

  test("empty cells and null markers", async () => {
    const cells = ["", '""', "NA", "N/A", "NULL"];
    expect(await column("int?", cells)).toEqual(Array(5).fill(null));
    expect(await column("string?", cells)).toEqual([null, "", "NA", "N/A", "NULL"]);
    expect(await column("string", cells)).toEqual(["", "", "NA", "N/A", "NULL"]);
    for (const cell of cells) await expect(column("int", [cell])).rejects.toThrow(/add \| null/);
  });

  test("text keeps its spaces, and an apostrophe unless that guards a formula in quotes", async () => {
    expect(await column("string", [" a ", "'=1", `"'=1"`, `"'tis"`])).toEqual([" a ", "'=1", "=1", "'tis"]);
    expect(await column("string", [`"'=1"`], { escapeFormulas: false })).toEqual(["'=1"]);
  });

  test.each([2, 40])("a union of %i literals is checked", async (count) => {
    const type = { kind: "string", values: Array.from({ length: count }, (_, index) => `é${index}`) };
    const { rows, bad } = await skipping(readCsv, fileWith(["é1", "é", '"é0"']), { x: type });
    expect([rows, bad]).toEqual([[{ x: "é1" }, { x: "é0" }], [[3, "x"]]]);
    await expect(column({ kind: "int", values: [1, 2] }, ["1", "3"])).rejects.toThrow(/line 3.*expected one of 1, 2/);
  });

  test("nested values are JSON", async () => {
    expect(await column(["int"], ["[1, 2]"])).toEqual([[1, 2]]);
    await expect(column(["int"], ["1;2"])).rejects.toThrow(/expected array<int>.*JSON/);
  });
});

describe("inference", () => {
  test.each([
    [["1", "-2"], "int"],
    [["1", "", "NA"], "int?"],
    [["1", "3000000000"], "double"],
    [["1", "9007199254740993"], "bigint"],
    [["0.5", "9007199254740993"], "string"],
    [["99999999999999999999"], "string"],
    [["1", "2.5", "1e3", "NaN"], "double"],
    [["1,234", "0,5"], "double"],
    [["1,234", "1,234,567"], "int"],
    [["1,234"], "string"],
    [["1.5", "2,5"], "string"],
    [["501", "00501"], "string"],
    [["+15551234"], "string"],
    [["192.168.100.200"], "string"],
    [["true", "FALSE"], "boolean"],
    [["true", "1"], "string"],
    [["NA", "Nan"], "string"],
    [["2024-01-31", "2024-01-31T10:00:00Z"], "timestamp"],
    [["2024-01-31", "2024-02-31"], "string"],
    [["01/02/2024"], "string"],
    [[""], "string?"],
  ])("%j is %s", async (cells, type) => {
    expect(inferred("csv", fileWith(cells)).x).toBe(type);
    expect(await column(undefined, cells)).toHaveLength(cells.length);
  });

  test("the last row counts as much as the first", async () => {
    expect((await column(undefined, [...Array(60_000).fill("501"), "00501"])).at(-1)).toBe("00501");
  });

  test("dateFormat makes dates of other spellings", () => {
    expect(inferred("csv", fileWith(["01/02/2024"]), { dateFormat: "dd/MM/yyyy" }).x).toBe("timestamp");
  });

  test("several files are taken together", () => {
    expect(inferred("csv", ["a,b\n1,x\n", "", "a;c\n0,5;2\n"])).toEqual({ a: "double", b: "string?", c: "int?" });
  });
});
