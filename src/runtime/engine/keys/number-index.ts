import { resized } from "../columns/arrays.ts";
import { hashPair, mix, PairIndex } from "./pair-index.ts";

/** Whole numbers below this are always addressed directly, and larger ones while they stay dense. */
const DIRECT_RANGE = 1 << 20;

/** Stands for the high word of a whole number. No other key has it: it is that of a NaN. */
export const WHOLE = -2;

const double = /* @__PURE__ */ new Float64Array(1);
const words = /* @__PURE__ */ new Int32Array(double.buffer);

/** Numbers doubles from 0, in order of first appearance. NaN equals NaN, and -0 equals 0. */
export class NumberIndex {
  readonly kind = "number";
  size = 0;
  /** Ids plus one, by key. */
  direct = new Int32Array(256);
  /** The other keys, by their bits. */
  readonly hashed = new PairIndex();

  get byteSize(): number {
    return this.direct.byteLength + this.hashed.byteSize;
  }

  /** The key's id, or -1. */
  find(key: number): number {
    const whole = key | 0;
    if (whole !== key) return this.hashed.find(lowWord(key), words[1]);
    const entry = whole >>> 0 < this.direct.length ? this.direct[whole] : 0;
    return entry !== 0 ? entry - 1 : this.hashed.find(whole, WHOLE);
  }

  add(key: number): number {
    const id = this.find(key);
    return id >= 0 ? id : this.insert(key);
  }

  clear(): void {
    this.direct.fill(0);
    if (this.hashed.size > 0) this.hashed.clear();
    this.size = 0;
  }

  private insert(key: number): number {
    const id = this.size++;
    const whole = key | 0;
    if (whole !== key) return this.hashed.insert(lowWord(key), words[1], id);
    if (whole < 0 || whole >= Math.max(DIRECT_RANGE, id * 4)) return this.hashed.insert(whole, WHOLE, id);
    if (whole >= this.direct.length) this.direct = resized(this.direct, 2 ** (32 - Math.clz32(whole)));
    this.direct[whole] = id + 1;
    return id;
  }
}

export function hashNumber(key: number): number {
  return mix((key | 0) === key ? hashPair(key | 0, WHOLE) : hashPair(lowWord(key), words[1]), 0);
}

/** Splits a double into `words`, and gives the first. */
function lowWord(key: number): number {
  // NaN has many bit patterns.
  if (Number.isNaN(key)) words.fill(-1);
  else double[0] = key;
  return words[0];
}
