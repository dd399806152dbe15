import {
  asBigint,
  asBinary,
  asBoolean,
  asByte,
  asDayNumber,
  asDouble,
  asFloat,
  asInt,
  asShort,
  asString,
  asText,
  asTimestamp,
  asUnits,
  type Entries,
  reject,
} from "../checks.ts";
import { bitmapSize, MAX_BYTES, MAX_DEPTH, pad8 } from "./layout.ts";

export type Write<T = unknown> = (out: RowWriter, value: T) => void;

/** Up to this length, a loop copies ASCII faster than a call into the platform's encoder. */
const SHORT_TEXT = 40;
const WORD = 2 ** 32;
const utf8 = /* @__PURE__ */ new TextEncoder();

/**
 * Checks values and appends them in Spark's row format. `at` is the position of a slot, and `base` that of the row or
 * array that holds it. Every byte past `end` is zero, so padding and null slots need no writing.
 */
export class RowWriter {
  /** Kept apart, since `bytes.buffer` is slow to read. */
  declare buffer: ArrayBuffer;
  declare bytes: Uint8Array;
  end = 0;
  declare private data: DataView;
  private depth = 0;

  constructor(capacity: number) {
    this.buffer = new ArrayBuffer(capacity);
    this.bytes = new Uint8Array(this.buffer);
    this.data = new DataView(this.buffer);
  }

  /** Goes back to `position`. `dirtyEnd` is how far writing got, which after a failure can be past `end`. */
  rewind(position: number, dirtyEnd: number): void {
    this.bytes.fill(0, position, dirtyEnd);
    this.end = position;
    this.depth = 0;
  }

  /** Takes the next `size` bytes, and returns where they start. */
  reserve(size: number): number {
    const start = this.end;
    if (start + size > this.bytes.length) this.grow(start + size);
    this.end = start + size;
    return start;
  }

  private grow(needed: number): void {
    if (needed > MAX_BYTES) throw new RangeError("Cannot encode 2 GiB or more at once. Encode the data in parts");
    const bytes = new Uint8Array(Math.min(Math.max(needed, 2 * this.bytes.length), MAX_BYTES));
    bytes.set(this.bytes);
    this.buffer = bytes.buffer;
    this.bytes = bytes;
    this.data = new DataView(this.buffer);
  }

  setNull(bitmap: number, index: number): void {
    this.bytes[bitmap + (index >>> 3)] |= 1 << (index & 7);
  }

  boolean(at: number, value: unknown): void {
    this.bytes[at] = asBoolean(value) ? 1 : 0;
  }

  byte(at: number, value: unknown): void {
    this.bytes[at] = asByte(value);
  }

  short(at: number, value: unknown): void {
    this.data.setInt16(at, asShort(value), true);
  }

  int(at: number, value: unknown): void {
    this.data.setInt32(at, asInt(value), true);
  }

  // A computed NaN can have any of many bit patterns. These two write Java's.
  float(at: number, value: unknown): void {
    if (Number.isNaN(value)) this.data.setInt32(at, 0x7fc0_0000, true);
    else this.data.setFloat32(at, asFloat(value), true);
  }

  double(at: number, value: unknown): void {
    if (Number.isNaN(value)) this.data.setInt32(at + 4, 0x7ff8_0000, true);
    else this.data.setFloat64(at, asDouble(value), true);
  }

  bigint(at: number, value: unknown): void {
    this.data.setBigInt64(at, asBigint(value), true);
  }

  day(at: number, value: unknown): void {
    this.data.setInt32(at, asDayNumber(value), true);
  }

  decimal(at: number, value: unknown, places: number): void {
    const units = asUnits(value, places);
    this.data.setUint32(at, units, true);
    this.data.setInt32(at + 4, Math.floor(units / WORD), true);
  }

  /** Microseconds can pass 2^53, so the two halves are multiplied apart. */
  timestamp(at: number, value: unknown): void {
    const milliseconds = asTimestamp(value);
    const high = Math.floor(milliseconds / WORD);
    const low = (milliseconds - high * WORD) * 1000;
    this.data.setUint32(at, low, true);
    this.data.setInt32(at + 4, high * 1000 + Math.floor(low / WORD), true);
  }

  /** Copies short ASCII itself, four characters a store. It is one method because each call showed in the profile. */
  string(at: number, base: number, value: unknown): void {
    const text = asText(value);
    const { length } = text;
    const start = this.reserve(pad8(length));
    const { data } = this;
    // Looking the method up on the string would be slow, since strings have many hidden classes.
    const { charCodeAt } = String.prototype;
    const copied = length <= SHORT_TEXT ? length : 0;
    let seen = 0;
    let i = 0;
    for (; i + 4 <= copied; i += 4) {
      const a = charCodeAt.call(text, i);
      const b = charCodeAt.call(text, i + 1);
      const c = charCodeAt.call(text, i + 2);
      const d = charCodeAt.call(text, i + 3);
      seen |= a | b | c | d;
      data.setInt32(start + i, a | (b << 8) | (c << 16) | (d << 24), true);
    }
    for (; i < copied; i++) {
      const code = charCodeAt.call(text, i);
      seen |= code;
      data.setUint8(start + i, code);
    }
    data.setInt32(at + 4, start - base, true);
    if (seen < 0x80 && copied === length) data.setInt32(at, length, true);
    else this.anyString(at, start, text);
  }

  /** Writes at `start`, where there is room for `text` if it is ASCII, and puts its size at `at`. */
  private anyString(at: number, start: number, text: string): void {
    let { read, written } = utf8.encodeInto(text, this.bytes.subarray(start));
    while (read < text.length) {
      this.grow(this.bytes.length + 8);
      const rest = utf8.encodeInto(text.slice(read), this.bytes.subarray(start + written));
      read += rest.read;
      written += rest.written;
    }
    if (written !== text.length) asString(text);
    this.end = start;
    this.reserve(pad8(written));
    this.data.setInt32(at, written, true);
  }

  binary(at: number, base: number, value: unknown): void {
    const bytes = asBinary(value);
    const start = this.reserve(Math.ceil(bytes.length / 8) * 8);
    this.bytes.set(bytes, start);
    this.point(at, start - base, bytes.length);
  }

  /** A struct, an array or a map. */
  nested(at: number, base: number, write: Write, value: unknown): void {
    const start = this.end;
    if (++this.depth > MAX_DEPTH) reject();
    write(this, value);
    this.depth--;
    this.point(at, start - base, this.end - start);
  }

  /** Takes the room for an array's count, null bitmap and slots, and returns where it starts. */
  array(count: number, width: number): number {
    const start = this.reserve(8 + bitmapSize(count) + Math.ceil((count * width) / 8) * 8);
    this.data.setInt32(start, count, true);
    return start;
  }

  map(writeKeys: Write, writeValues: Write, [keys, values]: Entries): void {
    const start = this.reserve(8);
    writeKeys(this, keys);
    this.data.setInt32(start, this.end - start - 8, true);
    writeValues(this, values);
  }

  private point(at: number, offset: number, size: number): void {
    this.data.setInt32(at, size, true);
    this.data.setInt32(at + 4, offset, true);
  }
}
