import { RowBuffer } from "../encoder/buffer.ts";
import type { DataType } from "../schema/types.ts";
import { type ArrayClass, type FixedArray, resized, viewOf } from "./arrays.ts";
import type { Batch, BytesVector, DictionaryVector, Vector } from "./batch.ts";
import { ownEntries } from "./dictionary.ts";
import { copyBytes, writeText } from "./text.ts";

const FIRST_CAPACITY = 64;

/** A growing column. Generated code writes to its arrays, and skips the rows that are absent. */
export abstract class Writer {
  nulls: Uint8Array | undefined;

  allowNulls(): void {
    this.nulls = new Uint8Array(FIRST_CAPACITY);
  }

  grow(capacity: number): void {
    this.nulls &&= resized(this.nulls, capacity);
    this.growValues(capacity);
  }

  /** Copies the first rows out, and makes ready for new ones. */
  take(length: number): Vector {
    const vector = this.takeValues(length);
    return this.nulls ? ({ ...vector, nulls: this.nulls.slice(0, length) } as Vector) : vector;
  }

  protected abstract growValues(capacity: number): void;
  protected abstract takeValues(length: number): Vector;
}

/** Positions must not outlive their batch, since a row that is skipped would keep them. */
function takePositions<T extends DictionaryVector["codes"]>(positions: T, length: number): T {
  const taken = positions.slice(0, length) as T;
  positions.fill(0, 0, length);
  return taken;
}

export class FixedWriter extends Writer {
  values: FixedArray;

  constructor(Values: ArrayClass<FixedArray>) {
    super();
    this.values = new Values(FIRST_CAPACITY);
  }

  protected growValues(capacity: number): void {
    this.values = resized(this.values, capacity);
  }

  protected takeValues(length: number): Vector {
    return { kind: "fixed", values: this.values.slice(0, length) };
  }
}

/** Passes a dictionary's codes through. */
export class CodesWriter extends Writer {
  codes: DictionaryVector["codes"];
  entries: BytesVector | undefined;

  constructor(Codes: ArrayClass<DictionaryVector["codes"]>) {
    super();
    this.codes = new Codes(FIRST_CAPACITY);
  }

  protected growValues(capacity: number): void {
    this.codes = resized(this.codes, capacity);
  }

  protected takeValues(length: number): Vector {
    const entries = ownEntries(this.entries as BytesVector);
    return { kind: "dictionary", codes: takePositions(this.codes, length), entries };
  }
}

/** Passes through the places of values in bytes that outlast the batch. */
export class RangeWriter extends Writer {
  starts = new Int32Array(FIRST_CAPACITY);
  ends = new Int32Array(FIRST_CAPACITY);
  bytes: Uint8Array = new Uint8Array(0);

  protected growValues(capacity: number): void {
    this.starts = resized(this.starts, capacity);
    this.ends = resized(this.ends, capacity);
  }

  protected takeValues(length: number): Vector {
    const [starts, ends] = [takePositions(this.starts, length), takePositions(this.ends, length)];
    return { kind: "bytes", bytes: this.takeBytes(), starts, ends };
  }

  protected takeBytes(): Uint8Array {
    return this.bytes;
  }
}

export class BytesWriter extends RangeWriter {
  private view = viewOf(this.bytes);
  private used = 0;

  copy(row: number, view: DataView, start: number, end: number): void {
    this.reserve(row, end - start);
    this.ends[row] = this.used = copyBytes(view, start, end, this.view, this.used);
  }

  text(row: number, text: string): void {
    this.reserve(row, text.length * 3);
    this.ends[row] = this.used = writeText(text, this.view, this.used);
  }

  binary(row: number, bytes: Uint8Array): void {
    this.reserve(row, bytes.length);
    this.bytes.set(bytes, this.used);
    this.ends[row] = this.used += bytes.length;
  }

  protected override takeBytes(): Uint8Array {
    const bytes = this.bytes.slice(0, this.used);
    this.used = 0;
    return bytes;
  }

  private reserve(row: number, size: number): void {
    this.starts[row] = this.used;
    if (this.used + size <= this.bytes.length) return;
    checkColumnSize(this.used + size);
    this.bytes = resized(this.bytes, Math.min((this.used + size) * 2, MOST_BYTES));
    this.view = viewOf(this.bytes);
  }
}

/** Offsets are 32-bit integers. */
export const MOST_BYTES = 2 ** 31 - 1;

export function checkColumnSize(size: number): void {
  if (size <= MOST_BYTES) return;
  throw new RangeError("One batch of a column would pass 2 GB. Keep smaller values, or fewer columns of them.");
}

/** Arrays, maps, unions and recursive types, in the row format. */
export class NestedWriter extends RangeWriter {
  private readonly buffer: RowBuffer;

  constructor(type: DataType) {
    super();
    this.buffer = new RowBuffer(type);
  }

  value(row: number, value: unknown): void {
    this.starts[row] = this.buffer.size;
    this.ends[row] = this.buffer.append(value);
    checkColumnSize(this.buffer.size);
  }

  protected override takeBytes(): Uint8Array {
    const bytes = new Uint8Array(this.buffer.bytes());
    this.buffer.clear();
    return bytes;
  }
}

export class StructWriter extends Writer {
  readonly children = new Map<string, Writer>();

  protected growValues(capacity: number): void {
    for (const child of this.children.values()) child.grow(capacity);
  }

  protected takeValues(length: number): Vector {
    return { kind: "struct", children: new Map([...this.children].map(([name, child]) => [name, child.take(length)])) };
  }
}

/** The rows that one loop writes. A row counts once `length` has passed it, so a failed one leaves nothing behind. */
export class Output {
  length = 0;
  root: Writer = new StructWriter();
  private capacity = FIRST_CAPACITY;

  /** The next row's position. */
  reserve(): number {
    if (this.length === this.capacity) {
      this.capacity *= 4;
      this.root.grow(this.capacity);
    }
    return this.length;
  }

  take(): Batch {
    const { length } = this;
    this.length = 0;
    return { length, vector: this.root.take(length) };
  }
}
