import type { BytesVector } from "../../../vector/batch.ts";
import { type Arena, viewAs } from "../columnar/arena.ts";
import { fixedBytesColumn } from "../columnar/column.ts";
import { kernel } from "../columnar/kernels.ts";
import { countOf, pickValues, type StoredValues, type Values } from "../columnar/stored-values.ts";

/** If this many values hardly repeat, the rest are not tried. */
const SAMPLE = 4096;
const WORDS_PER_SLOT = 4;

/** Numbers are compared by their bytes, so -0 stays apart from 0. */
function rangesOf(values: Values, arena: Arena): Omit<BytesVector, "kind"> {
  if ("starts" in values) return values;
  return fixedBytesColumn(viewAs(Uint8Array, values), values.BYTES_PER_ELEMENT, values.length, arena);
}

/** A number for each value, and the first value that has each number, unless fewer than half of the values repeat. */
function numbered(values: Values, arena: Arena): { codes: Int32Array; firsts: Int32Array } | undefined {
  const count = countOf(values);
  const [most, bits] = [count >> 1, Math.ceil(Math.log2(count))];
  if (most === 0) return undefined;
  const [codes, firsts] = [arena.take(Int32Array, count), arena.take(Int32Array, most)];
  const table = arena.take(Int32Array, WORDS_PER_SLOT << bits).fill(0);
  const { bytes, starts, ends } = rangesOf(values, arena);
  // As many as the sample would have, by the birthday problem, if half of all the values were distinct.
  const repeatsInSample = Math.floor((0.8 * SAMPLE ** 2) / count);
  const limits = [most, SAMPLE, count > 2 * SAMPLE ? SAMPLE - repeatsInSample : most];
  const size = kernel("numberRanges", [codes, firsts, table, bytes, starts, ends], count, bits, ...limits);
  return size < 0 ? undefined : { codes, firsts: firsts.subarray(0, size) };
}

/** A table's dictionary can be far larger than what one group uses of it. */
function withUsedEntries(entries: Values, given: Int32Array, arena: Arena): StoredValues {
  const [codes, used] = [arena.take(Int32Array, given.length), arena.take(Int32Array, countOf(entries))];
  const known = arena.take(Int32Array, used.length).fill(-1);
  let size = 0;
  for (let at = 0; at < given.length; at++) {
    const entry = given[at];
    if (known[entry] < 0) {
      used[size] = entry;
      known[entry] = size++;
    }
    codes[at] = known[entry];
  }
  const values = pickValues(entries, used.subarray(0, size), arena);
  return size === given.length ? { values } : { values, codes };
}

/** The same values, with a dictionary if that is smaller. Each of its entries is used. */
export function withBestDictionary({ values, codes }: StoredValues, arena: Arena): StoredValues {
  if (codes) return withUsedEntries(values, codes, arena);
  const found = values instanceof Uint8Array ? undefined : numbered(values, arena);
  return found ? { values: pickValues(values, found.firsts, arena), codes: found.codes } : { values };
}
