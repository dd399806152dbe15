/**
 * Brings `array[positions[k]]` into the cache. A loop that does nothing else has many loads in flight at once, where
 * one that also does the real work waits for each. The result only keeps the compiler from dropping the loads.
 */
export function prefetch(array: Int32Array, positions: Int32Array, count: number): number {
  let bits = 0;
  for (let k = 0; k + 8 <= count; k += 8) {
    bits |= array[positions[k]] | array[positions[k + 1]] | array[positions[k + 2]] | array[positions[k + 3]];
    bits |= array[positions[k + 4]] | array[positions[k + 5]] | array[positions[k + 6]] | array[positions[k + 7]];
  }
  return bits;
}

/** About the most 32-bit words that stay in a processor's caches. */
export const CACHED_WORDS = 1 << 19;
