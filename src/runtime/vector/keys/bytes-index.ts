import { resized, roomFor, viewOf } from "../arrays.ts";
import type { BytesVector } from "../batch.ts";
import { copyBytes, sameBytes } from "../text.ts";
import { hashBytes } from "./hash.ts";

const FIRST_SLOTS = 64;
const MOST_LOAD = 0.5;

/** Moving a table is slow, so it grows fast until its size starts to matter. */
const growthOf = (slots: number): number => (slots < 1 << 22 ? 4 : 2);

/** Numbers byte strings from 0, in order of first appearance, and keeps a copy of each. */
export class BytesIndex {
  size = 0;
  /** Each slot is a hash, then an id plus one. */
  private slots = new Int32Array(FIRST_SLOTS * 2);
  private offsets = new Int32Array(FIRST_SLOTS);
  private keys = viewOf(new Uint8Array(256));

  add(view: DataView, start: number, end: number): number {
    const hash = hashBytes(view, start, end);
    const slot = this.slotOf(hash, view, start, end);
    const entry = this.slots[slot + 1];
    if (entry !== 0) return entry - 1;
    const id = this.size++;
    const used = this.offsets[id];
    if (used + end - start > this.keys.byteLength) this.growKeys(used + end - start);
    this.offsets[id + 1] = copyBytes(view, start, end, this.keys, used);
    this.slots[slot] = hash;
    this.slots[slot + 1] = id + 1;
    if (this.size * 2 > this.slots.length * MOST_LOAD) this.grow();
    return id;
  }

  clear(): void {
    this.slots.fill(0);
    this.size = 0;
  }

  /** A copy of the keys, by id. */
  entries(): BytesVector {
    const offsets = this.offsets.slice(0, this.size + 1);
    const bytes = new Uint8Array(this.keys.buffer).slice(0, offsets[this.size]);
    return { kind: "bytes", bytes, starts: offsets.subarray(0, -1), ends: offsets.subarray(1) };
  }

  private slotOf(hash: number, view: DataView, start: number, end: number): number {
    const { slots, offsets } = this;
    const mask = slots.length - 1;
    for (let slot = (hash << 1) & mask; ; slot = (slot + 2) & mask) {
      const entry = slots[slot + 1];
      if (entry === 0) return slot;
      if (slots[slot] === hash && sameBytes(view, start, end, this.keys, offsets[entry - 1], offsets[entry])) {
        return slot;
      }
    }
  }

  private growKeys(needed: number): void {
    this.keys = viewOf(resized(new Uint8Array(this.keys.buffer), roomFor(needed)));
  }

  private grow(): void {
    const old = this.slots;
    const slots = new Int32Array(old.length * growthOf(old.length / 2));
    const mask = slots.length - 1;
    for (let from = 0; from < old.length; from += 2) {
      if (old[from + 1] === 0) continue;
      let slot = (old[from] << 1) & mask;
      while (slots[slot + 1] !== 0) slot = (slot + 2) & mask;
      slots[slot] = old[from];
      slots[slot + 1] = old[from + 1];
    }
    this.slots = slots;
    this.offsets = resized(this.offsets, (slots.length / 2) * MOST_LOAD + 2);
  }
}
