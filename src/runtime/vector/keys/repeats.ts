import { prefetch } from "./prefetch.ts";

/** A Bloom filter with three bits of one word for each hash, so that each costs one cache miss. */
function filterFor(hashes: number, bitsEach: number): Int32Array {
  return new Int32Array(2 ** Math.min(28, Math.ceil(Math.log2((hashes * bitsEach) / 32 + 1))));
}

function bitsOf(hash: number): number {
  const mixed = Math.imul(hash, 0x2c1b3c6d);
  return (1 << (mixed >>> 27)) | (1 << (mixed >>> 22)) | (1 << (mixed >>> 17));
}

/** About one new hash in a hundred then seems to have been seen. */
const BITS_A_HASH = 8;
const BITS_A_SUSPECT = 32;

/**
 * Finds the hashes that occur more than once, and a few that do not. A large filter picks out each that seems to have
 * been seen before. Those are few, so the filter of them that `flag` reads stays in the cache.
 */
export class RepeatFinder {
  loaded = 0;
  private readonly seen: Int32Array;
  private readonly suspects: Int32Array;
  private readonly places = new Int32Array(256);
  private suspected = 0;
  private repeated: Int32Array | undefined;

  constructor(hashes: number) {
    this.seen = filterFor(hashes, BITS_A_HASH);
    this.suspects = new Int32Array(hashes);
  }

  add(hashes: Int32Array): void {
    const { seen, places, suspects } = this;
    const mask = seen.length - 1;
    for (let from = 0; from < hashes.length; from += places.length) {
      const count = Math.min(places.length, hashes.length - from);
      for (let k = 0; k < count; k++) places[k] = hashes[from + k] & mask;
      this.loaded = prefetch(seen, places, count);
      for (let k = 0; k < count; k++) {
        const hash = hashes[from + k];
        const bits = bitsOf(hash);
        const word = seen[hash & mask];
        if ((word & bits) === bits) suspects[this.suspected++] = hash;
        seen[hash & mask] = word | bits;
      }
    }
  }

  /** Once all have been added, overwrites each hash with 1 if it may repeat, and otherwise with 0. */
  flag(hashes: Int32Array): void {
    this.repeated ??= this.filterOfSuspects();
    const { repeated } = this;
    const mask = repeated.length - 1;
    for (let i = 0; i < hashes.length; i++) {
      const bits = bitsOf(hashes[i]);
      hashes[i] = (repeated[hashes[i] & mask] & bits) === bits ? 1 : 0;
    }
  }

  private filterOfSuspects(): Int32Array {
    const filter = filterFor(this.suspected, BITS_A_SUSPECT);
    for (const hash of this.suspects.subarray(0, this.suspected)) filter[hash & (filter.length - 1)] |= bitsOf(hash);
    return filter;
  }
}
