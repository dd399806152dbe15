// FUZZ_RUNS and FUZZ_SEED make longer or other runs.
import { readdirSync, readFileSync } from "node:fs";
import { dataset, Encoders as E } from "clearset";
import { expect, test } from "vitest";
import { inferColumns, openReader, openScan } from "#platform/files";
import { finish } from "../../src/runtime/steps.ts";
import { dataFile, duckParquet, newPath } from "./support.ts";

const RUNS = Number(process.env.FUZZ_RUNS ?? 25);
const MOST_BYTES = 256 << 20;

let state = Number(process.env.FUZZ_SEED ?? 6);
function below(bound) {
  state = (Math.imul(state, 1_664_525) + 1_013_904_223) >>> 0;
  return Math.floor((state / 2 ** 32) * bound);
}
const oneOf = (items) => items[below(items.length)];

/** Large and negative numbers, as varints and in four bytes. */
const EXTREMES = ["feffffff07", "feffffff0f", "ffffffff0f", "80808040", "ffffff7f", "00000080", "ffffffff", "00000004"];

const CHANGES = [
  (bytes, at) => bytes.with(at, below(256)),
  (bytes, at) => bytes.with(at, oneOf([0, 1, 0x7f, 0x80, 0xff])),
  (bytes, at) => bytes.with(at, bytes[at] ^ (1 << below(8))),
  (bytes, at) => bytes.with(at, bytes[at] + oneOf([-2, -1, 1, 2])),
  (bytes, at) => overwritten(bytes, at, Buffer.from(oneOf(EXTREMES), "hex")),
  (bytes, at) => overwritten(bytes, at & ~3, Buffer.from(oneOf(EXTREMES), "hex")),
  (bytes, at) => overwritten(bytes, at, bytes.subarray(below(bytes.length)).subarray(0, 1 + below(40))),
  (bytes, at) => overwritten(bytes, at, new Uint8Array(1 + below(40)).fill(oneOf([0, 0xff]))),
];

function overwritten(bytes, at, part) {
  const copy = new Uint8Array(bytes);
  copy.set(part.subarray(0, bytes.length - at), at);
  return copy;
}

/** One byte of a Parquet footer becomes a large varint, and the rest of the footer still follows it. */
function withLongerFooter(bytes) {
  const length = Buffer.from(bytes).readUint32LE(bytes.length - 8);
  const [at, number] = [bytes.length - 9 - below(length), Buffer.from(oneOf(EXTREMES.slice(0, 4)), "hex")];
  const longer = Buffer.concat([bytes.subarray(0, at), number, bytes.subarray(at + 1)]);
  longer.writeUint32LE(length + number.length - 1, longer.length - 8);
  return longer;
}

function damaged(original, format) {
  if (format === "parquet" && below(6) === 0) return withLongerFooter(original);
  let bytes = new Uint8Array(original);
  for (let left = 1 + below(3); left > 0; left--) bytes = oneOf(CHANGES)(bytes, below(bytes.length));
  return bytes;
}

/** The engine reads a vector without checks. */
function isSound(vector, length) {
  const rows = (array) => Array.from(array.subarray(0, length));
  if (vector.nulls && !(vector.nulls.length >= length && rows(vector.nulls).every((flag) => flag <= 1))) return false;
  if (vector.kind === "struct") return [...vector.children.values()].every((child) => isSound(child, length));
  if (vector.kind === "fixed" || vector.kind === "values") return vector.values.length >= length;
  if (vector.kind === "dictionary") {
    const { codes, entries } = vector;
    const count = entries.starts.length;
    return codes.length >= length && rows(codes).every((code) => code >= 0 && code < count) && isSound(entries, count);
  }
  const { starts, ends, bytes } = vector;
  return (
    starts.length >= length && rows(starts).every((at, row) => at >= 0 && at <= ends[row] && ends[row] <= bytes.length)
  );
}

/** Through the readers alone, since the engine would generate a loop for each damaged schema. */
async function countRows(format, bytes) {
  const columns = finish(inferColumns(format, [bytes], {}));
  const scan = await openScan({ source: { format, paths: [bytes], options: {}, columns }, type: columns, filters: [] });
  const reader = await openReader(scan.request);
  let rows = 0;
  try {
    for await (const split of scan.splits()) {
      const { error } = reader.read(split, ({ length, vector }) => {
        rows += length;
        if (!isSound(vector, length)) throw new Error("A vector is unsound.");
        return true;
      });
      if (error) throw error;
    }
  } finally {
    reader.close();
    scan.close();
  }
  return rows;
}

const fromDuck = (name, options) => [
  `${name}.parquet`,
  () => duckParquet(`FROM '${dataFile("small-pages.parquet")}'`, options),
];

const ours = (format) => [
  `ours.${format}`,
  async () => {
    const path = newPath(format);
    const rows = Array.from({ length: 30 }, (_, id) => ({ id, tags: ["a", null].slice(id % 3), none: [null] }));
    const encoder = E.struct({ id: E.int, tags: E.array(E.nullable(E.string)), none: E.array(E.nullable(E.boolean)) });
    await dataset(rows, encoder).write[format](path);
    return path;
  },
];

const stored = readdirSync(dataFile(""), { recursive: true }).filter((name) => /\.(parquet|arrow)$/.test(name));

test.each([
  ...stored.filter((name) => !name.includes("unions")).map((name) => [name, () => dataFile(name)]),
  ...["snappy", "lz4_raw", "zstd", "uncompressed"].map((codec) => fromDuck(codec, `COMPRESSION ${codec}`)),
  fromDuck("v2", "COMPRESSION uncompressed, PARQUET_VERSION v2, DICTIONARY_SIZE_LIMIT 1"),
  ours("parquet"),
  ours("arrow"),
])(
  "damage to %s gives sound rows or an error that names the file, in little memory",
  async (name, source) => {
    const [format, original] = [name.split(".")[1], readFileSync(await source())];
    let refused = 0;
    for (let run = 0; run < RUNS; run++) {
      const [seed, bytes, before] = [
        `FUZZ_SEED=${state}`,
        damaged(original, format),
        process.memoryUsage().arrayBuffers,
      ];
      const result = await countRows(format, bytes).catch((error) => error);
      if (result instanceof Error) refused++;
      if (result instanceof Error) expect(result.message, `${seed} ${result.stack}`).toContain("<bytes>");
      else expect(result, seed).toBeLessThanOrEqual(100);
      expect(process.memoryUsage().arrayBuffers - before, seed).toBeLessThan(MOST_BYTES);
    }
    expect(refused).toBeGreaterThan(0);
  },
  60_000 + RUNS * 100,
);
