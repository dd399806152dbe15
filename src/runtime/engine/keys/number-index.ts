import { resized } from "../columns/arrays.ts";
import { PairIndex } from "./pair-index.ts";

/** Whole numbers below this are always addressed directly, and larger ones while they stay dense. */
const DIRECT_RANGE = 1 << 20;

const double = /* @__PURE__ */ new Float64Array(1);
const words = /* @__PURE__ */ new Int32Array(double.buffer);

/** Numbers doubles from 0, in order of first appearance. NaN equals NaN, and -0 equals 0. */
export class NumberIndex {
  readonly kind = "number";
  size = 0;
  /** Ids plus one, by key. */
  private direct = new Int32Array(256);
  /** The other keys, by their bits. */
  readonly hashed = new PairIndex();

  get byteSize(): number {
    return this.direct.byteLength + this.hashed.byteSize;
  }

  /** The key's id, or -1. */
  find(key: number): number {
    const whole = key | 0;
    if (whole === key && whole >>> 0 < this.direct.length) {
      const entry = this.direct[whole];
      if (entry !== 0) return entry - 1;
    }
    return this.hashed.size === 0 ? -1 : this.findHashed(key);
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

  private findHashed(key: number): number {
    splitIntoWords(key);
    return this.hashed.find(words[0], words[1]);
  }

  private insert(key: number): number {
    const id = this.size++;
    if ((key | 0) === key && key >= 0 && key < Math.max(DIRECT_RANGE, id * 4)) {
      if (key >= this.direct.length) this.direct = resized(this.direct, 2 ** (32 - Math.clz32(key)));
      this.direct[key | 0] = id + 1;
      return id;
    }
    splitIntoWords(key);
    return this.hashed.insert(words[0], words[1], id);
  }
}

function splitIntoWords(key: number): void {
  // NaN has many bit patterns, and adding 0 turns -0 into 0.
  if (Number.isNaN(key)) words.fill(-1);
  else double[0] = key + 0;
}
