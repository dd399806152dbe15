import { resized } from "../arrays.ts";
import { growthOf, hashPair, mix, PairIndex } from "./pair-index.ts";

/** Whole numbers below this are addressed directly, and larger ones while they stay dense. */
const DIRECT_RANGE = 1 << 20;

/** Whether a whole number is addressed directly, in an index of `size` keys. */
export const isDirect = (key: number, size: number): boolean => key >= 0 && key < Math.max(DIRECT_RANGE, size * 4);

const double = /* @__PURE__ */ new Float64Array(1);
const words = /* @__PURE__ */ new Int32Array(double.buffer);

/** Splits a double into `words`, and gives the first. */
function lowWord(key: number): number {
  // NaN has many bit patterns.
  if (Number.isNaN(key)) words.fill(-1);
  else double[0] = key;
  return words[0];
}

export function hashNumber(key: number): number {
  return mix((key | 0) === key ? hashPair(key | 0, 0) : hashPair(lowWord(key), words[1]), 0);
}

/** The first slot to try for a 32-bit integer, in an array of `length` words. */
export function firstSlotOf(key: number, length: number): number {
  const product = Math.imul(key ^ (key >>> 16), 0x9e3779b1);
  return ((product ^ (product >>> 15)) << 1) & (length - 1);
}

/**
 * Numbers doubles from 0, in order of first appearance. NaN equals NaN, and -0 equals 0.
 * Generated code also reads its arrays.
 */
export class NumberIndex {
  readonly kind = "number";
  size = 0;
  /** Ids plus one, by key. */
  direct = new Int32Array(256);
  /** For the other 32-bit integers. Each slot is a key, then its id plus one. */
  slots = new Int32Array(128);
  private slotsUsed = 0;
  /** All other keys, by their bits. */
  readonly doubles = new PairIndex();

  get byteSize(): number {
    return this.direct.byteLength + this.slots.byteLength + this.doubles.byteSize;
  }

  /** The key's id, or -1. */
  find(key: number): number {
    const whole = key | 0;
    if (whole !== key) return this.doubles.find(lowWord(key), words[1]);
    const entry = whole >>> 0 < this.direct.length ? this.direct[whole] : 0;
    return (entry !== 0 ? entry : this.slots[this.slotOf(whole) + 1]) - 1;
  }

  add(key: number): number {
    const id = this.find(key);
    return id >= 0 ? id : this.insert(key);
  }

  clear(): void {
    this.direct.fill(0);
    if (this.slotsUsed > 0) this.slots.fill(0);
    if (this.doubles.size > 0) this.doubles.clear();
    this.size = this.slotsUsed = 0;
  }

  private slotOf(key: number): number {
    const { slots } = this;
    let slot = firstSlotOf(key, slots.length);
    while (slots[slot] !== key && slots[slot + 1] !== 0) slot = (slot + 2) & (slots.length - 1);
    return slot;
  }

  private insert(key: number): number {
    const id = this.size++;
    const whole = key | 0;
    if (whole !== key) return this.doubles.insert(lowWord(key), words[1], id);
    if (whole >>> 0 < this.direct.length || isDirect(whole, id)) {
      if (whole >= this.direct.length) this.direct = resized(this.direct, 2 ** (32 - Math.clz32(whole)));
      this.direct[whole] = id + 1;
    } else {
      this.place(whole, id + 1);
      if (++this.slotsUsed * 4 > this.slots.length) this.grow();
    }
    return id;
  }

  private place(key: number, entry: number): void {
    const slot = this.slotOf(key);
    this.slots[slot] = key;
    this.slots[slot + 1] = entry;
  }

  private grow(): void {
    const old = this.slots;
    this.slots = new Int32Array(old.length * growthOf(old.length / 2));
    for (let slot = 0; slot < old.length; slot += 2) if (old[slot + 1] !== 0) this.place(old[slot], old[slot + 1]);
  }
}
