import { readFileSync } from "node:fs";
import { compress, init } from "@bokuweb/zstd-wasm";
import fc from "fast-check";
import { beforeAll, expect, test } from "vitest";
import { Arena } from "../../src/runtime/io/formats/columnar/arena.ts";
import { decompress } from "../../src/runtime/io/formats/columnar/codecs.ts";
import { Heap } from "../../src/runtime/io/formats/columnar/kernels.ts";
import { dataFile } from "./support.ts";

const RUNS = Number(process.env.FUZZ_RUNS ?? 60);
const unzstd = (bytes, size) => Buffer.from(decompress("zstd", bytes, size, new Arena()));
const text = readFileSync(dataFile("rows.jsonl"));

beforeAll(() => init());

/** Each makes the compressor choose other kinds of block, literals and tables. */
const SHAPES = [
  () => 0,
  (_, random) => random(256),
  (_, random) => random(2),
  (_, random) => random(1 + random(1 + random(200))),
  (at) => text[at % text.length],
  (at, random) => (random(40) === 0 ? 7 : text[at % 300]),
  (at, random) => (at % 8 < 2 ? random(256) : 0),
  (at, random) => (at % 4 === 0 ? random(256) : 1),
  (at) => (at % 4 === 0 ? at >> 2 : at % 4 === 1 ? at >> 10 : 0),
  (at) => at % 3,
];

function generated(parts, seed) {
  let state = seed;
  const random = (bound) => {
    state = (Math.imul(state, 1_664_525) + 1_013_904_223) >>> 0;
    return (state >>> 8) % bound;
  };
  return Buffer.concat(parts.map(([shape, size]) => new Uint8Array(size).map((_, at) => SHAPES[shape](at, random))));
}

const size = fc.oneof(fc.integer({ min: 1, max: 300 }), fc.noBias(fc.nat(5000)), fc.noBias(fc.nat(200_000)));
const part = fc.tuple(fc.noBias(fc.nat(SHAPES.length - 1)), size);
const inputs = fc.tuple(fc.array(part, { minLength: 1, maxLength: 3 }), fc.nat()).map((args) => generated(...args));

test("it gives back what Zstandard's own compressor was given", () => {
  const property = fc.property(inputs, fc.constantFrom(-5, 1, 3, 7, 16), (input, level) =>
    unzstd(compress(input, level), input.length).equals(input),
  );
  fc.assert(property, { seed: 8, numRuns: RUNS, endOnFailure: true });
}, 600_000);

test("frames follow each other, and skippable ones are passed over", () => {
  const skippable = Buffer.from("532a4d1802000000abcd", "hex");
  const frames = Buffer.concat([compress(text), skippable, compress(text.subarray(0, 99))]);
  expect(unzstd(frames, text.length + 99).equals(Buffer.concat([text, text.subarray(0, 99)]))).toBe(true);
});

// Frames of one raw block that end with the checksum which Zstandard's own compressor gave those bytes.
test.each([
  [3, "ab09625a"],
  [31, "b722e7b1"],
  [32, "29c6a831"],
  [111, "0cbc8421"],
])("a frame's checksum of %i bytes is checked", (length, checksum) => {
  const content = Buffer.from(Array.from({ length }, (_, at) => at * 7));
  const head = [0x28, 0xb5, 0x2f, 0xfd, 0x24, length, (length << 3) | 1, length >> 5, 0];
  const frame = Buffer.from([...head, ...content, ...Buffer.from(checksum, "hex")]);
  expect(unzstd(frame, length)).toEqual(content);
  expect(() => unzstd(frame.with(9, 1), length)).toThrow("a checksum is wrong");
});

test("changed bytes give an error or the stated size, and nothing is written elsewhere", () => {
  const input = generated(
    [
      [5, 3000],
      [3, 2000],
      [6, 1000],
    ],
    1,
  );
  const good = compress(input, 3);
  const change = fc.tuple(fc.noBias(fc.nat(good.length - 1)), fc.nat(255));
  const heap = new Heap();
  const arena = new Arena(heap);
  arena.take(Uint8Array, 1 << 16);
  for (const [at, value] of fc.sample(change, { seed: 8, numRuns: RUNS * 5 })) {
    arena.reset();
    const [before, stored] = [arena.copy(text), arena.copy(good.with(at, value))];
    try {
      decompress("zstd", stored, input.length, arena);
    } catch (error) {
      expect(error.message).toMatch(/damaged|dictionary/);
    }
    expect(text.equals(before) && Buffer.from(stored).equals(good.with(at, value))).toBe(true);
  }
  heap.release();
});
