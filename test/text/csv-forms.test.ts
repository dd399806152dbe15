import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { readCsv, skipping } from "./support.ts";

const COLUMNS = { id: "int", firstName: "string", price: "double" };
const ROWS = [
  { id: 1, firstName: "Zoë", price: 1.5 },
  { id: 2, firstName: "Bob", price: -20 },
];
const CLEAN = "id,firstName,price\n1,Zoë,1.5\n2,Bob,-20\n";
const utf16 = (text) => Buffer.from(text, "utf16le");
const latin1 = (text) => Buffer.from(text, "latin1");

describe.each(
  Object.entries({
    clean: CLEAN,
    "no last line end": CLEAN.trimEnd(),
    CRLF: CLEAN.replaceAll("\n", "\r\n"),
    CR: CLEAN.replaceAll("\n", "\r"),
    "mixed line ends": CLEAN.replace("\n", "\r\n"),
    "byte-order mark": `\ufeff${CLEAN}`,
    "UTF-16": utf16(`\ufeff${CLEAN}`),
    "UTF-16, big-endian": utf16(`\ufeff${CLEAN}`).swap16(),
    "UTF-16 without a mark": utf16(CLEAN),
    "Windows-1252": latin1(CLEAN),
    gzip: gzipSync(CLEAN),
    "gzip in two members": Buffer.concat([gzipSync(CLEAN.slice(0, 22)), gzipSync(CLEAN.slice(22))]),
    "gzip of UTF-16": gzipSync(utf16(`\ufeff${CLEAN}`)),
    "gzip of Windows-1252": gzipSync(latin1(CLEAN)),
    semicolons: CLEAN.replaceAll(",", ";"),
    "semicolons and decimal commas": CLEAN.replaceAll(",", ";").replace(".", ","),
    tabs: CLEAN.replaceAll(",", "\t"),
    bars: CLEAN.replaceAll(",", "|"),
    "sep= line": `sep=:\r\n${CLEAN.replaceAll(",", ":")}`,
    "all in quotes": CLEAN.replace(/[^,\n]+/g, '"$&"'),
    "all in apostrophes": CLEAN.replace(/[^,\n]+/g, "'$&'"),
    "a space after each comma": CLEAN.replaceAll(",", ", "),
    "a space before each quote": CLEAN.replace(/[^,\n]+/g, '"$&"').replaceAll(",", ", "),
    "blank rows": `\n\n${CLEAN.replace("1.5\n", "1.5\n\n  \r\n,,\n")},,\n\n`,
    "a comma after each line": CLEAN.replaceAll("\n", ",\n"),
    "a comma after each row": CLEAN.replace(/(\d)\n/g, "$1,\n"),
    title: `Price list\n${CLEAN}`,
    "title with a comma": `Prices, March\n${CLEAN.replaceAll(",", ";")}`,
    "title from a spreadsheet": `Prices,,\n,,\n${CLEAN}`,
    "export details": `Made by,Ann\nDate,2024-01-31\n\n${CLEAN}`,
    "group names above the header": `Person,,Money\n${CLEAN}`,
  }),
)("%s", (_, content) => {
  test("typed", async () => expect(await readCsv(content, COLUMNS)).toEqual(ROWS));
  test("inferred", async () => expect(await readCsv(content)).toEqual(ROWS));
  test("in tiny splits", async () => expect(await readCsv(content, COLUMNS, { splitBytes: 3 })).toEqual(ROWS));
});

describe("columns", () => {
  test("bind by name in any order, loosely, and extra ones are ignored", async () => {
    expect(await readCsv("PRICE ,extra,First Name,Id\n1.5,x,Zoë,1\n-20,y,Bob,2\n", COLUMNS)).toEqual(ROWS);
  });

  test("bind by position without a header", async () => {
    expect(await readCsv("1;Zoë;1,5\n2;Bob;-20\n", COLUMNS, { header: false })).toEqual(ROWS);
    expect(await readCsv("1,a\n", undefined, { header: false })).toEqual([{ _c0: 1, _c1: "a" }]);
  });

  test("a missing one is an error even if the query does not read it", async () => {
    const read = readCsv("id,firstName\n1,a\n", COLUMNS, { select: { id: "int" } });
    await expect(read).rejects.toThrow(/line 1: missing column "price". Its columns are "id", "firstName"/);
  });

  test("an optional one may be missing", async () => {
    const columns = { a: "int", b: { kind: "string", absent: "undefined" } };
    expect(await readCsv("a\n1\n", columns)).toEqual([{ a: 1, b: undefined }]);
  });

  test("a value is not taken for a header", async () => {
    await expect(readCsv("a,b\nx,state\n1,2\n", { state: "string" })).rejects.toThrow(/missing column "state"/);
  });

  test("duplicates are refused, unless they are unused or go by number", async () => {
    await expect(readCsv("a,a,b\n1,2,3\n", { a: "int" })).rejects.toThrow(/matches several columns/);
    expect(await readCsv("a,a,b\n1,2,3\n", { b: "int" })).toEqual([{ b: 3 }]);
    expect(await readCsv("a,a,b\n1,2,3\n")).toEqual([{ a_1: 1, a_2: 2, b: 3 }]);
  });

  test("one without a name gets Spark's", async () => {
    expect(await readCsv(",a\n0,x\n")).toEqual([{ _c0: 0, a: "x" }]);
    expect(await readCsv("a,,c\nx,y,z\nu,v,w\n")).toHaveLength(2);
  });

  test("skipLines says where the header is", async () => {
    expect(await readCsv('x,"y\nu,v\na,b\n1,2\n', undefined, { skipLines: 2 })).toEqual([{ a: 1, b: 2 }]);
  });

  test("an empty file and a lone header have no rows", async () => {
    for (const content of ["", "\n", "\ufeff", "id,firstName,price"])
      expect(await readCsv(content, COLUMNS)).toEqual([]);
  });
});

describe("delimiters", () => {
  test("two that fit equally are an error, which the option or the declared names settle", async () => {
    const content = "a;b,c\n1;2,3\n4;5,6\n";
    await expect(readCsv(content)).rejects.toThrow(/ambiguous, since "," or ";".*delimiter option/);
    expect(await readCsv(content, undefined, { delimiter: "," })).toHaveLength(2);
    expect(await readCsv(content, { a: "int" })).toEqual([{ a: 1 }, { a: 4 }]);
  });

  test("one inside the values does not mislead", async () => {
    expect(await readCsv("id,tags\n1,a;b\n2,c;d\n")).toEqual([
      { id: 1, tags: "a;b" },
      { id: 2, tags: "c;d" },
    ]);
    expect(await readCsv("tags\na|b\nc\n")).toEqual([{ tags: "a|b" }, { tags: "c" }]);
  });

  test("a lone word above rows that split evenly may be a title or a header", async () => {
    const content = "People\nname;city\nAnn;Rome\n";
    await expect(readCsv(content)).rejects.toThrow(/first line is ambiguous.*skipLines.*delimiter/);
    expect(await readCsv(content, undefined, { skipLines: 1 })).toEqual([{ name: "Ann", city: "Rome" }]);
    expect(await readCsv(content, undefined, { delimiter: "," })).toHaveLength(2);
    expect(await readCsv(content, { name: "string", city: "string" })).toEqual([{ name: "Ann", city: "Rome" }]);
  });

  test("bad options are refused by name", async () => {
    await expect(readCsv(CLEAN, COLUMNS, { delimiter: "::" })).rejects.toThrow(
      /delimiter option must be one character/,
    );
    await expect(readCsv(CLEAN, COLUMNS, { encoding: "klingon" })).rejects.toThrow(/encoding "klingon" is unknown/);
    await expect(readCsv(CLEAN, COLUMNS, { dateFormat: "YYYY" })).rejects.toThrow(/unknown letter "Y"/);
  });
});

describe("rows", () => {
  const AB = { a: "string", b: "int" };

  test("a short one needs its missing fields to be nullable, read or not", async () => {
    expect(await readCsv("a,b,c\r\nx\r\ny,1\r\n", { a: "string", b: "int?", c: "string?" })).toEqual([
      { a: "x", b: null, c: null },
      { a: "y", b: 1, c: null },
    ]);
    await expect(readCsv("a,b\nx,1\ny\n", AB, { select: {} })).rejects.toThrow(
      /line 3, column "b": expected 2 fields, found 1/,
    );
  });

  test("many short rows under a wide header", async () => {
    const header = Array.from({ length: 500 }, (_, index) => `c${index}`);
    const rows = await readCsv(`${header}\n${"7\n".repeat(2000)}`, { c0: "int", c499: "int?" });
    expect(rows).toEqual(Array(2000).fill({ c0: 7, c499: null }));
  });

  test("too many fields are an error, even empty ones", async () => {
    await expect(readCsv("a,b\nx,1\ny,2,3\n", AB, { select: {} })).rejects.toThrow(
      /line 3: expected 2 fields, found 3/,
    );
    await expect(readCsv("a,b\nx,y\nSmith, John,\n")).rejects.toThrow(/line 3: expected 2 fields, found 3/);
    await expect(readCsv("a,b\n1,2,3\n4,5,6\n")).rejects.toThrow(/line 2: expected 2 fields, found 3/);
  });

  test("a quote inside an unquoted field is text", async () => {
    expect(await readCsv('a,b\n5" disk,1\n3" nail,2\n', AB)).toEqual([
      { a: '5" disk', b: 1 },
      { a: '3" nail', b: 2 },
    ]);
  });

  test("text after a closing quote is an error, unless quotes are turned off", async () => {
    const content = 'a,b\n"Weird" Al,1\n';
    await expect(readCsv(content, AB)).rejects.toThrow(/line 2: .*more text after the closing quote.*quote option/);
    expect(await readCsv(content, AB, { quote: "" })).toEqual([{ a: '"Weird" Al', b: 1 }]);
  });

  test("a quote that never closes spoils one line only", async () => {
    const content = 'a,b\n"x,1\ny,2\n"z",3\n"w,4\nv,5';
    await expect(readCsv(content, AB)).rejects.toThrow(/line 2: .*a quote that never closes/);
    const { rows, bad } = await skipping(readCsv, content, AB);
    expect(rows.map(({ b }) => b)).toEqual([2, 3, 5]);
    expect(bad.map(([line]) => line)).toEqual([2, 5]);
  });

  test("a record may be far larger than a chunk, but not without limit", async () => {
    const long = "x\n".repeat(1 << 20);
    expect((await readCsv(`a,b\n"${long}",1\n`, AB))[0].a === long).toBe(true);
    const endless = Buffer.concat([Buffer.from('a,b\nx,1\nx,1\nx,1\n"'), Buffer.alloc(65 << 20, "y,2\n")]);
    await expect(skipping(readCsv, endless, AB)).rejects.toThrow(/line 5: .*at most 64 MiB.*quote never closes/);
  });

  test("a line of delimiters is a row where every column can be empty", async () => {
    expect(await readCsv("a,b\n,\n", { a: "string", b: "int?" })).toEqual([{ a: "", b: null }]);
  });

  test("an empty line is a null in a file of one nullable column", async () => {
    expect(await readCsv("a\n1\n\n2\n", { a: "int?" })).toEqual([{ a: 1 }, { a: null }, { a: 2 }]);
    expect(await readCsv("a\n1\n\n2\n", { a: "int" })).toEqual([{ a: 1 }, { a: 2 }]);
    expect(await readCsv("a\n1\n2\n\n")).toEqual([{ a: 1 }, { a: 2 }]);
  });

  test.each([undefined, 1, 7])(
    "errors have exact lines after quoted line breaks, in splits of %s",
    async (splitBytes) => {
      const content = 'a,b\r\n"x\r\ny\nz",1\r\n\r\nw,oops\rv\nu,4\n';
      for (const bytes of [content, gzipSync(content), utf16(`\ufeff${content}`)]) {
        const error = await readCsv(bytes, AB, { splitBytes }).catch((thrown) => thrown);
        expect(error).toMatchObject({ line: 6, column: "b", value: "oops", expected: "int", file: expect.any(String) });
        const { rows, bad } = await skipping(readCsv, bytes, AB, { splitBytes });
        expect(rows.map(({ b }) => b)).toEqual([1, 4]);
        expect(bad).toEqual([
          [6, "b"],
          [7, "b"],
        ]);
      }
    },
  );

  test("a field that the query does not need is not converted", async () => {
    expect(await readCsv("a,b\nx,oops\n", AB, { select: { a: "string" } })).toEqual([{ a: "x" }]);
  });
});

describe("encodings", () => {
  const A = { a: "string" };
  const filler = "plain\n".repeat(50_000);

  test("Windows-1252 may first show deep in a file", async () => {
    const content = latin1(`a\n${filler}\x80 \x93caf\xe9\x94\nJOS\xc9\x92S\n`);
    const rows = await readCsv(content, A, { splitBytes: 100_000 });
    expect(rows.slice(-2)).toEqual([{ a: "€ “café”" }, { a: "JOSÉ’S" }]);
  });

  test("Windows-1252 that starts as valid UTF-8 by accident", async () => {
    expect(await readCsv(latin1("a\nJOS\xc9\x92S\ncaf\xe9\n"), A)).toEqual([{ a: "JOSÉ’S" }, { a: "café" }]);
  });

  test("a mixture is an error, whichever comes first", async () => {
    const [utf8, legacy] = [Buffer.from("café\n"), latin1("café\n")];
    for (const [first, second] of [
      [utf8, legacy],
      [legacy, utf8],
    ]) {
      const content = Buffer.concat([Buffer.from("a\n"), first, Buffer.from(filler), second]);
      await expect(readCsv(content, A, { splitBytes: 100_000 })).rejects.toThrow(/line 50003.*mixes encodings: line 2/);
    }
  });

  test("a run of Western letters or signs is not taken for another script", async () => {
    const texts = ["äöüß", "àéîõü", "©®±°"];
    expect(await readCsv(latin1(`a\n${texts.join("\n")}`), A)).toEqual(texts.map((a) => ({ a })));
  });

  test("a mixture within one value is an error", async () => {
    const content = Buffer.concat([latin1("a\ncafé "), Buffer.from("crème\n")]);
    await expect(readCsv(content, A)).rejects.toThrow(/line 2.*mixes encodings/);
  });

  test("another code page is refused until it is named", async () => {
    const content = latin1("a\n\xcc\xee\xf1\xea\xe2\xe0\n");
    await expect(readCsv(content, A)).rejects.toThrow(/line 2.*encoding option/);
    expect(await readCsv(content, A, { encoding: "windows-1251" })).toEqual([{ a: "Москва" }]);
  });

  test("damaged gzip, and files that are not text, are named as such", async () => {
    await expect(readCsv(gzipSync(`a\n${filler}`).subarray(0, -9), A)).rejects.toThrow(
      /gzip data is damaged or cut short/,
    );
    await expect(readCsv("PK\x03\x04....", A)).rejects.toThrow(/zip archive or an Excel workbook/);
  });
});
