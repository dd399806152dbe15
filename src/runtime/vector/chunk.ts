import { classOf, type TypedArray } from "./arrays.ts";
import type { Batch, BytesVector, Vector } from "./batch.ts";
import { type Lease, takeBlock } from "./buffers.ts";
import { OBJECT_BYTES } from "./vectors.ts";

/** Rows on their way between stages, in one block that all threads can read. */
export interface Chunk extends Batch {
  /** The memory that it holds. A view of a table holds none. */
  readonly byteSize: number;
  readonly lease?: Lease;
  /** If its rows are in parts: the number of the first, and where each starts and the last ends. */
  readonly parts?: { readonly first: number; readonly bounds: Int32Array };
}

const aligned = (bytes: number): number => Math.ceil(bytes / 8) * 8;

type Copy = <T extends TypedArray>(array: T) => T;

function copyText(vector: BytesVector, copy: Copy): BytesVector {
  const { bytes, starts, ends, id } = vector;
  if (id) return { kind: "bytes", bytes, starts: copy(starts), ends: copy(ends), id };
  const offsets = copy(new Int32Array(starts.buffer, starts.byteOffset, starts.length + 1));
  return { kind: "bytes", bytes: copy(bytes), starts: offsets.subarray(0, -1), ends: offsets.subarray(1) };
}

function copyVector(vector: Vector, copy: Copy, countObjects: (count: number) => void): Vector {
  if (vector.kind === "values") {
    countObjects(vector.values.length);
    return vector;
  }
  const nulls = vector.nulls && { nulls: copy(vector.nulls) };
  if (vector.kind === "fixed") return { kind: "fixed", values: copy(vector.values), ...nulls };
  if (vector.kind === "bytes") return { ...copyText(vector, copy), ...nulls };
  if (vector.kind === "dictionary") {
    const { entries } = vector;
    return {
      kind: "dictionary",
      codes: copy(vector.codes),
      entries: entries.id ? entries : copyText(entries, copy),
      ...nulls,
    };
  }
  const children = new Map<string, Vector>();
  for (const [name, child] of vector.children) children.set(name, copyVector(child, copy, countObjects));
  return { kind: "struct", children, ...nulls };
}

/** Copies what a builder has given into a block of the action `holder`, or with none, into memory that lasts. */
export function seal<B extends Batch>(batch: B, holder: number | undefined): B & Chunk {
  let [size, objects] = [0, 0];
  const measure: Copy = (array) => {
    size += aligned(array.byteLength);
    return array;
  };
  copyVector(batch.vector, measure, (count) => {
    objects += count;
  });
  const { buffer, start, lease } = takeBlock(size, holder);
  let at = start;
  const copy: Copy = (array) => {
    const moved = new (classOf(array))(buffer, at, array.length);
    moved.set(array as never);
    at += aligned(array.byteLength);
    return moved;
  };
  const vector = copyVector(batch.vector, copy, () => {});
  return { ...batch, vector, lease, byteSize: size + objects * OBJECT_BYTES };
}
