// A key filter holds the keys of one input of a join, so that the other inputs can drop rows that will match nothing
// as they are scanned. Whole numbers that lie close together are a bitmap. Any other keys are a Bloom filter.
import { tuning } from "../../settings.ts";
import { use } from "../../usage.ts";
import { shiftFor, slotOf } from "../../vector/keys/hash.ts";
import type { Step } from "../fragment.ts";
import type { Frame } from "../frame.ts";
import { findDigests, NO_KEY } from "../keys/digest.ts";
import { countBits, scratch } from "../lanes.ts";
import type { StateOf } from "../steps.ts";
import type { DigestRange } from "./table.ts";

export interface KeyFilter {
  /** That of the keys, if their digests are exact. */
  readonly range?: DigestRange;
  /** Set for a Bloom filter. */
  readonly shift?: number;
  readonly words: Int32Array;
  /** Whether its range is narrow beside that of the keys that it will meet, and so may skip whole parts of a file. */
  readonly isClustered?: boolean;
}

const MOST_BITMAP_BITS = 1 << 26;
/** A bitmap of this size stays in the cache, however few keys it has. */
const SMALL_BITMAP_BITS = 1 << 23;
const BITMAP_BITS_A_KEY = 4096;
const BLOOM_BITS_A_KEY = 16;

/** How a filter of `keys` keys is laid out, and how many words it takes. */
export function filterLayout(
  keys: number,
  range: DigestRange | undefined,
): Omit<KeyFilter, "words"> & { length: number } {
  const span = range && Math.max(0, range.greatest - range.least + 1);
  if (span !== undefined && span <= Math.min(MOST_BITMAP_BITS, Math.max(SMALL_BITMAP_BITS, keys * BITMAP_BITS_A_KEY)))
    return { range, length: (span >> 5) + 1 };
  const shift = shiftFor((keys * BLOOM_BITS_A_KEY) / 32);
  return { range, shift, length: 2 ** (32 - shift) };
}

/** Three bits of one word, so that a test costs one load. */
function bitsOf(digest: number): number {
  const mixed = Math.imul(digest, 0x2c1b3c6d);
  return (1 << (mixed >>> 27)) | (1 << (mixed >>> 22)) | (1 << (mixed >>> 17));
}

export function addToFilter({ range, shift, words }: KeyFilter, digests: Int32Array): void {
  const least = range?.least ?? 0;
  for (let row = 0; row < digests.length; row++) {
    const digest = digests[row];
    if (digest === NO_KEY) continue;
    if (shift === undefined) words[(digest - least) >> 5] |= 1 << (digest - least);
    else words[slotOf(digest, shift)] |= bitsOf(digest);
  }
}

const { bits } = scratch;

/** The bit after the last key's is clear, and stands for all that are out of range. */
function testBitmap(
  words: Int32Array,
  least: number,
  span: number,
  array: Int32Array,
  start: number,
  count: number,
): void {
  const bitOf = (k: number): number => {
    const offset = (array[(start + k) | 0] - least) | 0;
    const bit = (span + ((offset - span) & -(offset >>> 0 < span >>> 0))) | 0;
    return ((words[bit >> 5] >> bit) & 1) << k;
  };
  for (let k = 0; k < count; ) {
    const [word, end] = [k >> 5, Math.min(count, k + 32)];
    let passed = 0;
    for (; k + 4 <= end; k += 4) passed |= bitOf(k) | bitOf(k + 1) | bitOf(k + 2) | bitOf(k + 3);
    for (; k < end; k++) passed |= bitOf(k);
    bits[word] = passed;
  }
}

function testBloom(words: Int32Array, shift: number, array: Int32Array, start: number, count: number): void {
  for (let k = 0; k < count; ) {
    const word = k >> 5;
    let passed = 0;
    for (const end = Math.min(count, k + 32); k < end; k++) {
      const digest = array[(start + k) | 0];
      const wanted = bitsOf(digest);
      passed |= +((words[slotOf(digest, shift)] & wanted) === wanted) << k;
    }
    bits[word] = passed;
  }
}

/** A filter that passes more than this share of a morsel's first rows is skipped for the rest. */
const MOST_PASSED = 0.8;

/** Which rows pass decides where later morsels end, so the trial goes by a count of rows, never by blocks. */
class Trial {
  private left = 0;
  private passed = 0;
  isOff = false;
  private readonly rows = Math.ceil(tuning.batchRows / 32);

  restart(): void {
    [this.left, this.passed, this.isOff] = [this.rows, 0, false];
  }

  /** Counts a block's bits. Once the filter is found wanting, it sets the rest. */
  judge(count: number): void {
    const tried = Math.min(count, this.left);
    if (tried === 0) return;
    this.left -= tried;
    this.passed += countBits(bits, tried);
    this.isOff = this.left === 0 && this.passed > this.rows * MOST_PASSED;
    if (!this.isOff || tried === count) return;
    bits[tried >> 5] |= -1 << tried;
    bits.fill(-1, (tried >> 5) + 1);
  }
}

export function writeKeyFilter({ key, filter }: Step & { kind: "keyFilter" }, frame: Frame, stateOf: StateOf): void {
  const { range, shift, words } = filter;
  const trial = stateOf(
    () => new Trial(),
    (state) => state.restart(),
  );
  use(shift === undefined ? "bitmap filter" : "Bloom filter");
  frame.settle();
  const side = frame.branch();
  const digests = findDigests(side, [key], range !== undefined);
  const keep = frame.filtering();
  const [least, span] = [range?.least ?? 0, range ? Math.max(0, range.greatest - range.least + 1) : 0];
  const run = (count: number): number => {
    if (trial.isOff) return keep(bits.fill(-1), count);
    for (const operator of side.loop.operators) operator.run(count);
    const { array, start } = digests();
    if (shift === undefined) testBitmap(words, least, span, array, start, count);
    else testBloom(words, shift, array, start, count);
    trial.judge(count);
    return keep(bits, count);
  };
  frame.add({ run });
}
