import { SCALES } from "../../../schema/decimals.ts";
import { resized, viewOf } from "../../../vector/arrays.ts";
import { writeText } from "../../../vector/text.ts";
import { MINUS, POINT, ZERO } from "./ascii.ts";

const FIRST_CAPACITY = 64;
/** There is always room for this many bytes past the end. */
const STRIDE = 16;
/** A call of the native encoder costs as much as this many characters do in a loop. */
const LONG_TEXT = 64;
const DECIMALS = 4;
const SCALE = 10 ** DECIMALS;
const encoder = new TextEncoder();

/** How a byte of text keeps it from being copied as it is. */
export const ANYWHERE = 1;
export const AT_AN_END = 2;

/** The UTF-8 that waits to be written to a file. */
export class TextOutput {
  bytes = new Uint8Array(FIRST_CAPACITY);
  end = 0;
  private view = viewOf(this.bytes);

  /** The bytes so far, which are good until the next write. */
  take(): Uint8Array {
    const taken = this.bytes.subarray(0, this.end);
    this.end = 0;
    return taken;
  }

  byte(value: number): void {
    this.reserve(1);
    this.bytes[this.end++] = value;
  }

  /** Copies in whole strides and past the end, since a branch on the exact length would be mispredicted. */
  append({ view: source }: TextOutput, start: number, end: number): void {
    this.reserve(end - start);
    const { view } = this;
    const shift = this.end - start;
    for (let from = start; from < end; from += STRIDE) {
      view.setInt32(from + shift, source.getInt32(from, true), true);
      view.setInt32(from + shift + 4, source.getInt32(from + 4, true), true);
      view.setInt32(from + shift + 8, source.getInt32(from + 8, true), true);
      view.setInt32(from + shift + 12, source.getInt32(from + 12, true), true);
    }
    this.end = end + shift;
  }

  text(text: string): void {
    this.reserve(text.length * 3);
    if (text.length < LONG_TEXT) this.end = writeText(text, this.view, this.end);
    else this.end += encoder.encodeInto(text, this.bytes.subarray(this.end)).written;
  }

  /** Copies a range unless it is empty or has one of the `special` bytes, and says whether it did. */
  plainText(source: Uint8Array, start: number, end: number, special: Uint8Array): boolean {
    if (start === end) return false;
    this.reserve(end - start);
    const { bytes } = this;
    let at = this.end;
    let found = 0;
    for (let from = start; from < end; from++) {
      const byte = source[from];
      found |= special[byte];
      bytes[at++] = byte;
    }
    if ((found & ANYWHERE) | special[source[start]] | special[source[end - 1]]) return false;
    this.end = at;
    return true;
  }

  /** Writes a number as `String` would if it is short, and says whether it did. */
  plainNumber(value: number, allowsFraction: boolean): boolean {
    const size = Math.abs(value);
    if (!(size < 2 ** 31) || Object.is(value, -0)) return false;
    const whole = size | 0;
    let fraction = 0;
    if (whole !== size) {
      // No two decimals of up to 15 digits are the same double, so this one is the shortest.
      const scaled = Math.round(size * SCALE);
      if (!allowsFraction || scaled / SCALE !== size) return false;
      fraction = (scaled - whole * SCALE) | 0;
    }
    if (value < 0) this.byte(MINUS);
    let width = 1;
    for (let bound = 10; bound <= whole; bound *= 10) width++;
    this.digits(whole, width);
    if (fraction === 0) return true;
    this.byte(POINT);
    this.digits(fraction, DECIMALS);
    while (this.bytes[this.end - 1] === ZERO) this.end--;
    return true;
  }

  /** Writes a Decimal with all its `places` if it is short, and says whether it did. */
  plainDecimal(value: number, places: number): boolean {
    const size = Math.abs(value);
    if (size >= 2 ** 31 || SCALES[places] >= 2 ** 31) return false;
    if (value < 0) this.byte(MINUS);
    this.plainNumber(size | 0, false);
    this.byte(POINT);
    this.digits((size - (size | 0)) * SCALES[places] + 0.5, places);
    return true;
  }

  /** The last `width` digits of a 32-bit integer that is not negative, with zeros before them. */
  digits(value: number, width: number): void {
    this.reserve(width);
    const { bytes, end } = this;
    let rest = value | 0;
    for (let at = end + width - 1; at >= end; at--) {
      const tens = (rest / 10) | 0;
      bytes[at] = ZERO + rest - tens * 10;
      rest = tens;
    }
    this.end = end + width;
  }

  private reserve(size: number): void {
    if (this.end + size + STRIDE > this.bytes.length) this.grow(this.end + size + STRIDE);
  }

  private grow(needed: number): void {
    this.bytes = resized(this.bytes, Math.max(needed, this.bytes.length * 2));
    this.view = viewOf(this.bytes);
  }
}
