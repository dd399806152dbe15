export const SLOT = 3;
const FIRST_SLOTS = 64;
/** Pairs of numbers below 2 ** SMALL_BITS are addressed directly. */
export const SMALL_BITS = 5;

export function mix(hash: number, word: number): number {
  const product = Math.imul(hash ^ word, 0x9e3779b1);
  return product ^ (product >>> 15);
}

/** Moving a table is slow, so it grows fast until its size starts to matter. */
export const growthOf = (slots: number): number => (slots < 1 << 22 ? 4 : 2);

export const hashPair = (a: number, b: number): number => mix(mix(0, a), b);

/** Numbers pairs of 32-bit integers from 0, in order of first appearance. Generated code also reads its arrays. */
export class PairIndex {
  readonly kind = "pair";
  size = 0;
  /** Ids plus one, so that 0 is free. */
  small = new Int32Array(1 << (2 * SMALL_BITS));
  /** Each slot is the pair, then its id plus one. */
  slots = new Int32Array(FIRST_SLOTS * SLOT);
  mask = FIRST_SLOTS - 1;

  get byteSize(): number {
    return this.slots.byteLength;
  }

  /** The pair's id, or -1. */
  find(a: number, b: number): number {
    if ((a | b) >>> SMALL_BITS === 0) return this.small[(a << SMALL_BITS) | b] - 1;
    return this.slots[this.slotOf(a, b) + 2] - 1;
  }

  add(a: number, b: number): number {
    const id = this.find(a, b);
    return id >= 0 ? id : this.insert(a, b, this.size);
  }

  /** Gives `id` to a pair that is not there yet. */
  insert(a: number, b: number, id: number): number {
    if ((a | b) >>> SMALL_BITS === 0) this.small[(a << SMALL_BITS) | b] = id + 1;
    else this.place(a, b, id + 1);
    if (++this.size * 2 > this.mask) this.grow();
    return id;
  }

  clear(): void {
    this.small.fill(0);
    this.slots.fill(0);
    this.size = 0;
  }

  private slotOf(a: number, b: number): number {
    const { slots, mask } = this;
    for (let position = hashPair(a, b) & mask; ; position = (position + 1) & mask) {
      const slot = position * SLOT;
      if ((slots[slot] === a && slots[slot + 1] === b) || slots[slot + 2] === 0) return slot;
    }
  }

  private place(a: number, b: number, entry: number): void {
    const slot = this.slotOf(a, b);
    this.slots[slot] = a;
    this.slots[slot + 1] = b;
    this.slots[slot + 2] = entry;
  }

  private grow(): void {
    const old = this.slots;
    this.slots = new Int32Array(old.length * growthOf(this.mask + 1));
    this.mask = this.slots.length / SLOT - 1;
    for (let slot = 0; slot < old.length; slot += SLOT) {
      if (old[slot + 2] !== 0) this.place(old[slot], old[slot + 1], old[slot + 2]);
    }
  }
}
