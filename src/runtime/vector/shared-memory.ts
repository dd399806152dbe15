import { classOf, isShared, type TypedArray } from "./arrays.ts";
import type { Batch } from "./batch.ts";

const PAGE_BYTES = 1 << 16;
const ALIGNMENT = 64;

/** Each WebAssembly memory reserves gigabytes of addresses, so small tables do without. */
const LEAST_WASM_BYTES = 1 << 20;

/** A table's WebAssembly memory starts with room for each thread's work. Pages that none touches cost nothing. */
export const MOST_THREADS = 64;
export const THREAD_BYTES = 8 * PAGE_BYTES;

/** The bytes of shared memory that this thread has allocated so far. */
export const sharedTotal = { bytes: 0 };

const ballast = new WeakMap<object, ArrayBuffer>();

/**
 * The garbage collector does not count shared memory, and would let dead tables pile up. So each large allocation gets
 * an ordinary buffer of its size, which is counted, and takes no memory since it is never touched.
 */
function counted<Memory extends object>(memory: Memory, bytes: number): Memory {
  sharedTotal.bytes += bytes;
  if (bytes >= LEAST_WASM_BYTES) ballast.set(memory, new ArrayBuffer(bytes));
  return memory;
}

const sharedBuffer = (bytes: number): SharedArrayBuffer => counted(new SharedArrayBuffer(bytes), bytes);

/** Rebuilds plain data with other views. Objects lose their classes, as they would on their way to another thread. */
function mapViews<T>(value: T, replace: (view: ArrayBufferView) => ArrayBufferView): T {
  if (ArrayBuffer.isView(value)) return replace(value) as T;
  if (typeof value !== "object" || value === null) return value;
  if (Array.isArray(value)) return value.map((item) => mapViews(item, replace)) as T;
  const entries = (value instanceof Map ? [...value] : Object.entries(value)).map(
    ([key, item]) => [key, mapViews(item, replace)] as const,
  );
  return (value instanceof Map ? new Map(entries) : Object.fromEntries(entries)) as T;
}

/** Copies the views in `value` that `moves` picks into one allocation. Views that overlap go on overlapping. */
function moved<T>(
  value: T,
  moves: (view: ArrayBufferView) => boolean,
  allocate: (bytes: number) => [ArrayBufferLike, start: number],
  blank: readonly ArrayBufferView[] = [],
): T {
  const spans = new Map<ArrayBufferLike, { from: number; to: number; at: number }>();
  mapViews(value, (view) => {
    const { from, to } = spans.get(view.buffer) ?? { from: view.byteOffset, to: 0 };
    const span = { from: Math.min(from, view.byteOffset), to: Math.max(to, view.byteOffset + view.byteLength), at: 0 };
    if (moves(view)) spans.set(view.buffer, { ...span, from: span.from - (span.from % 8) });
    return view;
  });
  let size = 0;
  for (const span of spans.values()) {
    span.at = size;
    size += Math.ceil((span.to - span.from) / ALIGNMENT) * ALIGNMENT;
  }
  const [buffer, start] = allocate(size);
  for (const [source, { from, to, at }] of spans) {
    if (blank.some((view) => view.buffer === source)) continue;
    new Uint8Array(buffer, start + at, to - from).set(new Uint8Array(source, from, to - from));
  }
  return mapViews(value, (view) => {
    const span = spans.get(view.buffer);
    if (span === undefined) return view;
    const offset = start + span.at + view.byteOffset - span.from;
    if (view instanceof DataView) return new DataView(buffer, offset, view.byteLength);
    return new (classOf(view as TypedArray))(buffer, offset, (view as TypedArray).length);
  });
}

/** Plain data whose arrays all threads can see. Those that are shared already stay where they are. */
export function shared<T>(value: T): T {
  return moved(
    value,
    (view) => !isShared(view),
    (bytes) => [sharedBuffer(bytes), 0],
  );
}

export const sharedIntegers = (length: number): Int32Array => new Int32Array(sharedBuffer(length * 4));

/** Room for each thread's work, and then `bytes`. */
export function wasmMemory(bytes: number): WebAssembly.Memory | undefined {
  // SIMD loops read a little past the last row.
  const pages = Math.ceil((MOST_THREADS * THREAD_BYTES + bytes) / PAGE_BYTES) + 1;
  try {
    const memory = new WebAssembly.Memory({ initial: pages, maximum: pages, shared: true });
    counted(memory.buffer, Math.max(bytes, LEAST_WASM_BYTES));
    return memory;
  } catch {
    // Addresses can run out, and WebAssembly can be turned off. The table then works without SIMD.
    return undefined;
  }
}

/** A copy of a table's rows that all threads can see, and if it is large, SIMD loops too. `blank` need no copy. */
export function sharedSegment(batch: Batch, blank?: readonly ArrayBufferView[]): Batch {
  let memory: ReturnType<typeof wasmMemory>;
  const vector = moved(
    batch.vector,
    () => true,
    (bytes) => {
      memory = bytes >= LEAST_WASM_BYTES ? wasmMemory(bytes) : undefined;
      return memory ? [memory.buffer, MOST_THREADS * THREAD_BYTES] : [sharedBuffer(bytes), 0];
    },
    blank,
  );
  return { ...batch, vector, memory };
}
