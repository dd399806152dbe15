import { dayText, isDayNumber } from "../../schema/days.ts";
import { SCALES, UNITS_LIMIT } from "../../schema/decimals.ts";
import type { Entries } from "../checks.ts";
import { bitmapSize, MAX_DEPTH, pad8 } from "./layout.ts";
import { readString } from "./string-field.ts";

export type Read<T = unknown> = (input: RowReader) => T;

/** Bytes that are not what their encoder writes. */
export class DecodeError extends Error {
  override readonly name = "DecodeError";
}

const WORD = 2 ** 32;
const NULL = "a value that is required is null";
const MISPLACED = "an offset or a size is wrong";

// A DataView of the input would cost more to make than a small row costs to read.
const scratch = /* @__PURE__ */ new DataView(/* @__PURE__ */ new ArrayBuffer(8));

/**
 * Reads Spark's row format; it mirrors `RowWriter`. Each piece of variable data must start where the last one ended.
 * So no byte is read twice, and corrupt input cannot cost more time or memory than its size allows.
 */
export class RowReader {
  /** With no instance alive, a full garbage collection drops the hidden class, and all the code optimized for it. */
  static readonly keepsCodeOptimized: RowReader = /* @__PURE__ */ new RowReader(/* @__PURE__ */ new Uint8Array(), 0, 0);

  // `declare` keeps these from starting as undefined, which would slow every later use.
  declare readonly bytes: Uint8Array;
  /** Where the next piece must start. */
  declare position: number;
  declare private readonly limit: number;
  declare private depth: number;

  constructor(bytes: Uint8Array, start: number, limit: number) {
    this.bytes = bytes;
    this.position = start;
    this.limit = limit;
    this.depth = 0;
  }

  fail(problem: string, at: number = this.position): never {
    throw new DecodeError(`Cannot decode: ${problem}, at byte ${at}. The bytes are damaged, or of another type`);
  }

  /** Takes the next `size` bytes, and returns where they start. */
  take(size: number): number {
    const start = this.position;
    if (size < 0 || size > this.limit - start) this.fail("the data is truncated", this.limit);
    this.position = start + size;
    return start;
  }

  finish(): void {
    if (this.position !== this.limit) this.fail("there are bytes after the end");
  }

  /** Goes to the data that a slot of the outermost row points to, for reading one field alone. */
  seek(at: number): this {
    this.position = this.depth = 0;
    this.take(this.int(at + 4));
    return this;
  }

  isNull(bitmap: number, index: number): boolean {
    return (this.bytes[bitmap + (index >>> 3)] & (1 << (index & 7))) !== 0;
  }

  /** Fails if any of the 32 null bits at `at` is set in `mask`. */
  required(at: number, mask: number): void {
    if ((this.int(at) & mask) !== 0) this.fail(NULL, at);
  }

  /** Fails if a field of the outermost row is null. */
  notNull(index: number): true {
    return !this.isNull(0, index) || this.fail(NULL, index >>> 3);
  }

  oneOf<T>(allowed: ReadonlySet<unknown>, value: T): T {
    return allowed.has(value) ? value : this.fail("a value is not one that its type allows");
  }

  boolean(at: number): boolean {
    const byte = this.bytes[at];
    return byte > 1 ? this.fail("a boolean is neither 0 nor 1", at) : byte === 1;
  }

  byte(at: number): number {
    return (this.bytes[at] << 24) >> 24;
  }

  short(at: number): number {
    return this.bytes[at] | (this.byte(at + 1) << 8);
  }

  int(at: number): number {
    const { bytes } = this;
    return bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16) | (bytes[at + 3] << 24);
  }

  float(at: number): number {
    scratch.setInt32(0, this.int(at), true);
    return scratch.getFloat32(0, true);
  }

  double(at: number): number {
    return this.word(at).getFloat64(0, true);
  }

  bigint(at: number): bigint {
    return this.word(at).getBigInt64(0, true);
  }

  private word(at: number): DataView {
    scratch.setInt32(0, this.int(at), true);
    scratch.setInt32(4, this.int(at + 4), true);
    return scratch;
  }

  day(at: number): string {
    const days = this.int(at);
    return isDayNumber(days) ? dayText(days) : this.fail("a date is outside the years 0000 to 9999", at);
  }

  decimal(at: number, places: number): number {
    const units = this.int(at + 4) * WORD + (this.int(at) >>> 0);
    return Math.abs(units) < UNITS_LIMIT ? units / SCALES[places] : this.fail("a decimal has too many digits", at);
  }

  /** Microseconds can pass 2^53, so this is a long division. */
  timestamp(at: number): Date {
    const high = this.int(at + 4);
    const quotient = Math.floor(high / 1000);
    const rest = (high - quotient * 1000) * WORD + (this.int(at) >>> 0);
    const milliseconds = quotient * WORD + Math.floor(rest / 1000);
    return Math.abs(milliseconds) > 8.64e15 ? this.fail("a time is out of a Date's range", at) : new Date(milliseconds);
  }

  /** Checks the slot against the position, and returns the size in it. */
  follow(at: number, base: number): number {
    const size = this.int(at);
    if (size < 0 || base + this.int(at + 4) !== this.position) this.fail(MISPLACED, at);
    return size;
  }

  string(at: number, base: number): string {
    return readString(this, at, base);
  }

  binary(at: number, base: number): Uint8Array {
    const size = this.follow(at, base);
    const start = this.take(pad8(size));
    // Not `slice`, which on a Node.js Buffer does not copy.
    return new Uint8Array(this.bytes.subarray(start, start + size));
  }

  nested<T>(at: number, base: number, read: Read<T>): T {
    const end = this.follow(at, base) + this.position;
    if (++this.depth > MAX_DEPTH) this.fail(`the data is nested more than ${MAX_DEPTH} levels deep`);
    const value = read(this);
    this.depth--;
    return this.position === end ? value : this.fail(MISPLACED, at);
  }

  /** Takes an array's count, null bitmap and slots, and returns the count. */
  array(width: number, nullable: boolean): number {
    const start = this.take(8);
    const count = this.int(start);
    if (count < 0 || this.int(start + 4) !== 0) this.fail("an array's length is wrong", start);
    const size = bitmapSize(count);
    const bitmap = this.take(size + Math.ceil((count * width) / 8) * 8);
    if (!nullable) for (let at = bitmap; at < bitmap + size; at += 4) this.required(at, -1);
    return count;
  }

  map(readKeys: Read<unknown[]>, readValues: Read<unknown[]>): Entries {
    const start = this.take(8);
    const keys = readKeys(this);
    if (this.int(start) !== this.position - start - 8 || this.int(start + 4) !== 0) this.fail(MISPLACED, start);
    const values = readValues(this);
    return keys.length === values.length ? [keys, values] : this.fail("a map has not one value for each key", start);
  }
}
