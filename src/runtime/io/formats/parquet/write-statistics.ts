import type { BytesVector } from "../../../vector/batch.ts";
import type { Numbers, Physical } from "./physical.ts";

type Bound = number | bigint | boolean | Uint8Array;

interface Statistics {
  min_value?: Bound;
  max_value?: Bound;
  null_count: bigint;
  nan_count?: bigint;
}

/** `compareRange` would need a new view for each new bound, which sorted text has in every row. */
function isBefore({ bytes, starts, ends }: BytesVector, a: number, b: number): boolean {
  let [left, right] = [starts[a], starts[b]];
  for (; left < ends[a] && right < ends[b]; left++, right++) {
    if (bytes[left] !== bytes[right]) return bytes[left] < bytes[right];
  }
  return right < ends[b];
}

function byteBounds(values: BytesVector): Bound[] {
  const { bytes, starts, ends } = values;
  let [least, most] = [0, 0];
  for (let at = 1; at < starts.length; at++) {
    if (isBefore(values, at, least)) least = at;
    else if (isBefore(values, most, at)) most = at;
  }
  // Copies, since they are kept until the footer.
  return starts.length === 0 ? [] : [least, most].map((at) => new Uint8Array(bytes.subarray(starts[at], ends[at])));
}

function numberBounds(values: Numbers): Bound[] {
  const first = values.findIndex((value) => !Number.isNaN(value));
  if (first < 0) return [];
  let [least, most] = [values[first], values[first]];
  for (let at = first + 1; at < values.length; at++) {
    if (values[at] < least) least = values[at];
    if (values[at] > most) most = values[at];
  }
  if (values instanceof Uint8Array) return [least === 1, most === 1];
  // The format asks that the bounds take in both zeros.
  return [least === 0 ? -0 : least, most === 0 ? 0 : most];
}

function nanCount(values: Float32Array | Float64Array, codes: Int32Array | undefined): number {
  let count = 0;
  if (!values.includes(Number.NaN)) return count;
  for (let at = 0; at < (codes ?? values).length; at++) if (Number.isNaN(values[codes ? codes[at] : at])) count++;
  return count;
}

/** What readers skip row groups by. The bounds leave NaN out. */
export function statisticsOf({ values, codes }: Physical, nullCount: number): Statistics {
  const [least, most] = "starts" in values ? byteBounds(values) : numberBounds(values);
  const hasNan = values instanceof Float64Array || values instanceof Float32Array;
  return {
    min_value: least,
    max_value: most,
    null_count: BigInt(nullCount),
    nan_count: hasNan ? BigInt(nanCount(values, codes)) : undefined,
  };
}
