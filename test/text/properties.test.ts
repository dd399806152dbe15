import { gzipSync } from "node:zlib";
import { parse } from "csv-parse/sync";
import fc from "fast-check";
import { expect, test } from "vitest";
import { call, field, literal, logical, ROW } from "../../src/runtime/expression/build.ts";
import { compileExpr } from "../../src/runtime/expression/evaluate.ts";
import { plainNumber } from "../../src/runtime/io/formats/text/plain-numbers.ts";
import { plainTime } from "../../src/runtime/io/formats/text/plain-values.ts";
import { fileOf, readCsv, readJson, readPath, skipping, typeOf, written } from "./support.ts";

const check = (numRuns, ...args) => fc.assert(fc.asyncProperty(...args), { seed: 6, numRuns });
const textOf = (pieces, maxLength) => fc.string({ unit: fc.constantFrom(...pieces), maxLength });
const awkwardText = textOf([...`ab,;|\t"'\\ \n\r=-+@1.é😀\ufeff\0{}`, "\r\n", "NULL", "x".repeat(40)], 5);
const everySize = (content) => Array.from({ length: Buffer.byteLength(content) }, (_, index) => index + 1);

test("CSV agrees with csv-parse, wherever the first cut falls", async () => {
  const cell = fc.oneof(
    textOf([..."ab é😀", 'x"', "x".repeat(30)], 3),
    textOf([...'a,\n\r" é', "\r\n", "x".repeat(30)], 4).map((text) => `"${text.replaceAll('"', '""')}"`),
  );
  const row = fc.tuple(cell, cell, fc.constantFrom("\n", "\r\n", "\r")).map(([a, b, end]) => `${a},${b}${end}`);
  await check(12, fc.array(row, { maxLength: 5 }), async (rows) => {
    const content = `a,b\n${rows.join("")}`;
    const expected = parse(content, { columns: true, relax_quotes: true, record_delimiter: ["\r\n", "\n", "\r"] });
    const path = fileOf(content);
    for (const splitBytes of everySize(content)) {
      expect(await readPath("csv", path, { a: "string", b: "string" }, { splitBytes })).toEqual(expected);
    }
  });
});

test("JSON agrees with JSON.parse, wherever the first cut falls", async () => {
  const row = fc.record(
    {
      a: awkwardText,
      b: fc.array(fc.record({ a: fc.integer() }), { maxLength: 2 }),
      extra: fc.jsonValue({ maxDepth: 1 }),
    },
    { requiredKeys: ["a", "b"] },
  );
  const spellings = [
    (rows) => rows.map((one) => JSON.stringify(one)).join("\n"),
    JSON.stringify,
    (rows) => JSON.stringify(rows, null, 1),
  ];
  await check(6, fc.array(row, { maxLength: 3 }), fc.constantFrom(...spellings), async (rows, spell) => {
    const content = spell(rows);
    const expected = JSON.parse(JSON.stringify(rows)).map(({ a, b }) => ({ a, b }));
    const path = fileOf(content);
    for (const splitBytes of everySize(content)) {
      expect(await readPath("json", path, { a: "string", b: [{ a: "int" }] }, { splitBytes })).toEqual(expected);
    }
  });
});

test("a damaged line of JSON is refused exactly when JSON.parse refuses it", async () => {
  const edit = fc.tuple(fc.nat(), fc.nat(1), fc.constantFrom("", ...'{}[]",:\\-0.e1 tu'));
  await check(300, fc.jsonValue({ maxDepth: 2 }), edit, async (value, [position, removed, inserted]) => {
    const text = JSON.stringify(value);
    const at = position % text.length;
    const line = `{"a":1,"x":${text.slice(0, at)}${inserted}${text.slice(at + removed)}}`;
    const isValid = await Promise.resolve(line)
      .then(JSON.parse)
      .then(
        () => true,
        () => false,
      );
    const { bad } = await skipping(readJson, `{"a":0}\n${line}\n`, { a: "int" });
    expect(bad.length === 0).toBe(isValid);
  });
});

test("noise gives the same rows and bad rows in any splits, compressed or not", async () => {
  const noise = {
    csv: [readCsv, "a,b\n", textOf([...',,""\n\n\r 1x', "1,2\n", "1,5"], 30)],
    json: [readJson, '{"a":"","b":1}\n', textOf([...'{}\n\n ",', '{"a":"x"}\n', '{"a":', '"b":1'], 20)],
  };
  for (const [read, head, text] of Object.values(noise)) {
    await check(50, text, fc.integer({ min: 1, max: 12 }), async (body, splitBytes) => {
      const [columns, content] = [{ a: "string", b: "double?" }, head + body];
      const whole = await skipping(read, content, columns);
      expect(await skipping(read, content, columns, { splitBytes })).toEqual(whole);
      expect(await skipping(read, gzipSync(content), columns, { splitBytes })).toEqual(whole);
    });
  }
});

const SCALARS = {
  string: awkwardText,
  double: fc.oneof(fc.double(), fc.constantFrom(-0, Number.NaN, -Infinity, 1.234, 2 ** 60, 1e21)),
  float: fc.float(),
  int: fc.integer(),
  bigint: fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n),
  boolean: fc.boolean(),
  timestamp: fc.date({ noInvalidDate: true }),
  binary: fc.oneof(fc.uint8Array({ maxLength: 5 }), fc.constant(new Uint8Array(Buffer.from("NULL", "base64")))),
};
const few = (values) => fc.array(values, { maxLength: 3 });
const names = fc.uniqueArray(fc.oneof(fc.constantFrom("a", "A", "a b", "0", "__proto__", "value"), awkwardText), {
  minLength: 1,
  maxLength: 3,
});

/** Pairs of a type and an arbitrary for its values. */
const { struct } = fc.letrec((tie) => ({
  scalar: fc.constantFrom(...Object.entries(SCALARS)).map(([kind, values]) => [{ kind }, values]),
  array: tie("any").map(([element, values]) => [{ kind: "array", element }, few(values)]),
  map: fc
    .tuple(
      tie("scalar").filter(([{ kind }]) => kind === "string" || kind === "int"),
      tie("any"),
    )
    .map(([[key, keys], [value, values]]) => [
      { kind: "map", key, value },
      few(fc.tuple(keys, values)).map((entries) => new Map(entries)),
    ]),
  struct: fc
    .tuple(names, tie("any"), tie("any"), tie("any"))
    .map(([keys, ...parts]) => [
      { kind: "struct", fields: keys.map((name, index) => ({ name, type: parts[index][0] })) },
      fc
        .tuple(...keys.map((_, index) => parts[index][1]))
        .map((values) => Object.fromEntries(keys.map((key, index) => [key, values[index]]))),
    ]),
  any: fc
    .tuple(
      fc.oneof({ maxDepth: 2 }, { arbitrary: tie("scalar"), weight: 6 }, tie("array"), tie("map"), tie("struct")),
      fc.boolean(),
    )
    .map(([[type, values], isNullable]) =>
      isNullable ? [{ ...type, absent: "null" }, fc.option(values, { freq: 2 })] : [type, values],
    ),
}));
const table = struct.chain(([type, values]) => fc.tuple(fc.constant(type), fc.array(values, { maxLength: 5 })));

test("we read back exactly what we write as CSV", async () => {
  const options = fc.record({
    delimiter: fc.constantFrom(",", ";", "\t", "|"),
    escapeFormulas: fc.boolean(),
    header: fc.boolean(),
  });
  await check(300, table, options, async ([type, rows], { header, ...rest }) => {
    expect(await readCsv(await written("csv", type, rows, { header, ...rest }), type, { header })).toEqual(rows);
  });
});

test("we read back exactly what we write as JSON", async () => {
  await check(200, table, async ([type, rows]) => {
    expect(await readJson(await written("json", type, rows), type)).toEqual(rows);
  });
});

test("a pushed filter keeps the rows that it would keep in JavaScript", async () => {
  const type = typeOf({ s: "string", t: "string?", n: "double?", b: "boolean", l: "bigint" });
  const word = textOf([...'aé😀"', "x".repeat(17)], 3);
  const row = fc.record({
    s: word,
    t: fc.option(word),
    n: fc.option(fc.constantFrom(0, -0, 1.5, Number.NaN)),
    b: fc.boolean(),
    l: fc.bigInt(-1n, 1n),
  });
  const comparison = fc.constantFrom("===", "!==", "==", "!=", "<", ">=");
  const operand = fc.oneof(word, fc.constantFrom(null, undefined, 0, 1, true, 0n, "\ud83d")).map(literal);
  const subject = fc.constantFrom(..."stnbl").map((name) => field(ROW, name));
  const method = fc.constantFrom("String#startsWith", "String#endsWith", "String#includes");
  const simple = fc.oneof(
    fc
      .tuple(comparison, subject, operand, fc.boolean())
      .map(([name, a, b, isSql]) => ({ ...call(name, a, b), propagatesNull: isSql || undefined })),
    fc
      .tuple(method, fc.constantFrom(..."st"), operand)
      .map(([name, column, text]) => ({ ...call(name, field(ROW, column), text), propagatesNull: true })),
  );
  const filter = fc.oneof(
    simple,
    simple.map((test) => call("!", test)),
    fc.tuple(fc.constantFrom("||", "??"), simple, simple).map((parts) => logical(...parts)),
  );
  await check(
    200,
    fc.array(row, { minLength: 10 }),
    filter,
    fc.constantFrom("csv", "json"),
    async (rows, test, format) => {
      const path = fileOf(await written(format, type, rows));
      expect(await readPath(format, path, type, { filters: [test] })).toEqual(rows.filter(compileExpr(test)));
    },
  );
});

test("the fast paths give exactly Number and Date.parse, or decline", async () => {
  const longDecimal = fc.tuple(fc.bigInt(0n, 10n ** 17n), fc.nat(9999)).map((parts) => parts.join("."));
  const fast = (parse, text) => parse(Buffer.from(`${text}7`), 0, text.length, ".".charCodeAt(0));
  await check(
    3000,
    fc.oneof(textOf([..."0123456789012345.-e"], 20), fc.double().map(String), longDecimal),
    async (text) => {
      const value = fast(plainNumber, text);
      if (/^-?\d{1,7}(\.\d{1,7})?$/.test(text) || !Number.isNaN(value)) expect(value).toBe(Number(text));
    },
  );
  await check(
    1000,
    fc.date({ min: new Date("0000-01-01"), max: new Date("9999-12-31"), noInvalidDate: true }),
    async (date) => {
      expect(fast(plainTime, date.toISOString())).toBe(date.getTime());
    },
  );
});
