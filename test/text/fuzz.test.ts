// Damaged text must give rows or one of our own errors: never a hang, a crash, or rows that depend on the splits.
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { expect, test } from "vitest";
import { fileOf, readPath, warningsOf } from "./support.ts";

const RUNS = Number(process.env.FUZZ_RUNS ?? 250);
const SEED = Number(process.env.FUZZ_SEED ?? 1);

const PIECES = [
  ..."\"',;\t|\n\r\\#{}[]:. -+($%\0\x1a\x1f§é",
  ...["\r\n", '""', "\ufeff", "\\u", "\\ud83d", "null", "1e999", "9".repeat(400), "Total", "sep=;\n", "[".repeat(1100)],
].map((piece) => Buffer.from(piece));

const edit = fc.record({
  at: fc.nat(400),
  removed: fc.constantFrom(0, 0, 1, 1, 5, 400),
  added: fc.oneof(
    { arbitrary: fc.constantFrom(...PIECES), weight: 4 },
    { arbitrary: fc.uint8Array({ maxLength: 3 }), weight: 1 },
  ),
});

function damaged(text, edits) {
  return edits.reduce((bytes, { at, removed, added }) => {
    const start = at % (bytes.length + 1);
    return Buffer.concat([bytes.subarray(0, start), added, bytes.subarray(start + removed)]);
  }, Buffer.from(text));
}

const someOf = (choices) => fc.subarray(choices, { maxLength: 2 }).map((chosen) => Object.assign({}, ...chosen));
const COMMON = [{ nullValues: ["-", "1"] }, { currency: true }, { timeZone: "Asia/Tokyo" }, { decimal: "," }];
const COLUMNS = { id: "int", name: "string?", cost: "double?", at: "timestamp?", box: { tags: ["string"] } };
const RECORDS = [1, 2, 3].map((id) => ({ id, Name: `é"${id}`, cost: id / 4, at: "13/01/2024", box: { tags: ["a"] } }));
const TABLE = `id,name,cost,at,box\n${'1,"a ""b""\nc",$1.250,2024-01-31,"{""tags"":[]}"\n2,é,0.5,,"{""tags"":[""x""]}"\n'.repeat(2)}`;

test.each([
  [
    "csv",
    [TABLE, `# notes\nTitle\n${TABLE.replaceAll(",", "\t")}`, TABLE.replaceAll(",", "§").replaceAll('""', '\\"')],
    [{ comment: "#" }, { escape: "\\" }, { delimiter: "§" }, { skipFooter: 1 }, { header: false }, { rowNames: true }],
  ],
  [
    "json",
    [
      RECORDS.map((row) => JSON.stringify(row)).join("\n"),
      JSON.stringify(RECORDS, null, 1),
      JSON.stringify({ x: [1], rows: RECORDS }),
    ],
    [{ at: "rows" }, { at: "box.tags" }],
  ],
])("damaged %s", async (format, samples, choices) => {
  const outcomes = { rows: 0, errors: 0 };
  async function outcomeOf(bytes, columns, options) {
    const path = fileOf(bytes);
    const bad = [];
    try {
      const rows = await readPath(format, path, columns, { ...options, onBadRow: ({ line }) => bad.push(line) });
      outcomes.rows += rows.length;
      return { rows, bad };
    } catch (error) {
      if (error.constructor !== Error || !error.message.startsWith(path)) throw error;
      outcomes.errors++;
      return "refused";
    }
  }
  const property = fc.asyncProperty(
    fc.constantFrom(...samples),
    fc.array(edit, { maxLength: 6 }),
    someOf([...choices, ...COMMON]),
    fc.constantFrom(COLUMNS, undefined),
    fc.integer({ min: 7, max: 90 }),
    fc.boolean(),
    async (sample, edits, options, columns, splitBytes, isGzip) => {
      const bytes = damaged(sample, edits);
      const whole = await outcomeOf(bytes, columns, options);
      expect(await outcomeOf(isGzip ? gzipSync(bytes) : bytes, columns, { ...options, splitBytes })).toEqual(whole);
    },
  );
  const before = process.memoryUsage().arrayBuffers;
  await warningsOf(() => fc.assert(property, { numRuns: RUNS, seed: SEED }));
  expect(process.memoryUsage().arrayBuffers - before).toBeLessThan(1 << 29);
  expect(outcomes.rows).toBeGreaterThan(RUNS / 4);
  expect(outcomes.errors).toBeGreaterThan(0);
});
