import type { ScalarKind } from "../../../schema/types.ts";
import { asArray, viewOf } from "../../../vector/arrays.ts";
import type { BytesVector, DictionaryVector, FixedVector } from "../../../vector/batch.ts";
import { BytesIndex } from "../../../vector/keys/bytes-index.ts";
import { mapRowArrays } from "../../../vector/vectors.ts";
import { Arena, viewAs } from "../columnar/arena.ts";
import { gather, gatherArray, timesAsLongs } from "../columnar/vectors.ts";

export type Numbers = Uint8Array | Int32Array | Float32Array | Float64Array | BigInt64Array;

/** Values as Parquet holds them, without nulls. Booleans are still bytes. */
export type Values = Numbers | BytesVector;

/** A column's present values. With `codes`, value `i` is `values[codes[i]]`, and each of `values` is used. */
export interface Physical {
  readonly values: Values;
  readonly codes?: Int32Array;
}

export type ScalarVector = FixedVector | BytesVector | DictionaryVector;

/** If this many values hardly repeat, the rest are not tried. */
const SAMPLE = 4096;
const MOST_DISTINCT_IN_SAMPLE = SAMPLE * 0.99;

export const countOf = (values: Values): number => ("starts" in values ? values.starts : values).length;

function presentRows(nulls: Uint8Array, length: number): Int32Array {
  const rows = new Int32Array(length);
  let count = 0;
  for (let row = 0; row < length; row++) if (nulls[row] === 0) rows[count++] = row;
  return rows.subarray(0, count);
}

function pickedValues(values: Values, rows: Int32Array): Values {
  const arena = new Arena();
  return "starts" in values ? (gather(values, rows, arena) as BytesVector) : gatherArray(values, rows, arena);
}

function widened(values: FixedVector["values"], kind: ScalarKind): Numbers {
  if (kind === "boolean" || kind === "bigint") return values as Numbers;
  if (kind === "timestamp") return timesAsLongs(values as Float64Array);
  const Stored = kind === "double" ? Float64Array : kind === "float" ? Float32Array : Int32Array;
  return asArray<Numbers>(values, Stored);
}

/** Numbers are compared by their bytes, so -0 stays apart from 0. */
function withDictionary(values: Values): Physical {
  const count = countOf(values);
  const [index, codes, firsts] = [new BytesIndex(), new Int32Array(count), new Int32Array(count)];
  const [ranges, width] = "starts" in values ? [values, 0] : [undefined, values.BYTES_PER_ELEMENT];
  const view = viewOf("starts" in values ? values.bytes : viewAs(Uint8Array, values));
  for (let at = 0; at < count; at++) {
    const { size } = index;
    codes[at] = index.add(view, ranges ? ranges.starts[at] : at * width, ranges ? ranges.ends[at] : (at + 1) * width);
    if (index.size > size) firsts[size] = at;
    if (index.size * 2 > count || (at === SAMPLE && size > MOST_DISTINCT_IN_SAMPLE)) return { values };
  }
  return count === 0 ? { values } : { values: pickedValues(values, firsts.subarray(0, index.size)), codes };
}

/** A table's dictionary can be far larger than what one group uses of it. */
function withUsedEntries(entries: BytesVector, given: DictionaryVector["codes"]): Physical {
  const [codes, used] = [new Int32Array(given.length), new Int32Array(given.length)];
  const known = new Int32Array(entries.starts.length);
  let size = 0;
  for (let at = 0; at < given.length; at++) {
    const entry = given[at];
    if (known[entry] === 0) {
      used[size] = entry;
      known[entry] = ++size;
    }
    codes[at] = known[entry] - 1;
  }
  const values = pickedValues(entries, used.subarray(0, size));
  return size === given.length ? { values } : { values, codes };
}

/** The values of the first `length` rows, with a dictionary if that is smaller. */
export function physical(vector: ScalarVector, kind: ScalarKind, length: number): Physical {
  const present = (
    vector.nulls
      ? gather({ ...vector, nulls: undefined }, presentRows(vector.nulls, length), new Arena())
      : mapRowArrays(vector, (array) => array.subarray(0, length))
  ) as ScalarVector;
  if (present.kind === "dictionary") return withUsedEntries(present.entries, present.codes);
  if (present.kind === "bytes") return withDictionary(present);
  const values = widened(present.values, kind);
  return kind === "boolean" ? { values } : withDictionary(values);
}
