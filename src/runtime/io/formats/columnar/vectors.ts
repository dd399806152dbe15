import type { DataType } from "../../../schema/types.ts";
import { type FixedArray, fixedArrayOf } from "../../../vector/arrays.ts";
import type { BytesVector, Vector } from "../../../vector/batch.ts";
import { Arena, type ArrayType } from "./arena.ts";
import { utf8Length, utf8Of } from "./bytes.ts";
import { kernel } from "./kernels.ts";

export const absentValue = (type: DataType): null | undefined => (type.absent === "undefined" ? undefined : null);

/** Encodes all the texts in one call, since a call costs as much as a few hundred characters. Nulls are empty. */
export function textVector(texts: readonly (string | null)[]): BytesVector {
  const joined = texts.join("");
  const bytes = utf8Of(joined);
  const isAscii = bytes.length === joined.length;
  const offsets = new Int32Array(texts.length + 1);
  for (let index = 0; index < texts.length; index++) {
    const text = texts[index] ?? "";
    offsets[index + 1] = offsets[index] + (isAscii ? text.length : utf8Length(text));
  }
  return { kind: "bytes", bytes, starts: offsets.subarray(0, -1), ends: offsets.subarray(1) };
}

export function timesAsLongs(times: Float64Array, arena = new Arena(), factor = 1): BigInt64Array {
  const longs = arena.take(BigInt64Array, times.length);
  kernel("doublesToLongs", [longs, times], times.length, factor);
  return longs;
}

/** `length` copies of a valid `type`. */
export function constantVector(value: unknown, type: DataType, length: number): Vector {
  const nulls = value == null ? new Uint8Array(length).fill(1) : undefined;
  if (type.kind === "string") {
    return { kind: "dictionary", codes: new Int32Array(length), entries: textVector([String(value ?? "")]), nulls };
  }
  if (type.kind === "binary") {
    const bytes = (value as Uint8Array | null) ?? new Uint8Array(0);
    const [starts, ends] = [0, bytes.length].map((offset) => new Int32Array(length).fill(offset));
    return { kind: "bytes", bytes, starts, ends, nulls };
  }
  const Values = fixedArrayOf(type);
  if (!Values) return { kind: "values", values: new Array(length).fill(value) };
  const values = new Values(length);
  if (values instanceof BigInt64Array) values.fill((value as bigint | null) ?? 0n);
  else values.fill(Number(value ?? 0));
  return { kind: "fixed", values, nulls };
}

export function gatherArray<Array extends FixedArray | Uint16Array>(
  values: Array,
  rows: Int32Array,
  arena: Arena,
): Array {
  const out = arena.take(values.constructor as unknown as ArrayType<Array>, rows.length);
  kernel("gather", [out, values, rows], rows.length, Math.log2(values.BYTES_PER_ELEMENT));
  return out;
}

/** The given `rows` of `vector`, in their order. */
export function gather(vector: Vector, rows: Int32Array, arena: Arena): Vector {
  if (vector.kind === "values") return { kind: "values", values: Array.from(rows, (row) => vector.values[row]) };
  const pick = <Array extends FixedArray | Uint16Array>(array: Array) => gatherArray(array, rows, arena);
  const nulls = vector.nulls && pick(vector.nulls);
  if (vector.kind === "fixed") return { kind: "fixed", values: pick(vector.values), nulls };
  if (vector.kind === "dictionary") return { ...vector, codes: pick(vector.codes), nulls };
  if (vector.kind === "bytes") return { ...vector, starts: pick(vector.starts), ends: pick(vector.ends), nulls };
  const children = [...vector.children].map(([name, child]) => [name, gather(child, rows, arena)] as const);
  return { kind: "struct", children: new Map(children), nulls };
}
