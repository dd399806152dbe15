import { resized, roomFor, viewOf } from "../arrays.ts";
import type { BytesVector } from "../batch.ts";
import { copyBytes, sameBytes } from "../text.ts";
import { growthOf } from "./pair-index.ts";

const FIRST_SLOTS = 64;
const MOST_LOAD = 0.5;

/** It calls nothing, since V8 inlines only so much into one loop. */
export function hashBytes(view: DataView, start: number, end: number): number {
  let hash = Math.imul(end - start, 0x27d4eb2f);
  if (end - start < 4) for (let at = start; at < end; at++) hash = (hash << 8) | view.getUint8(at);
  else {
    for (let at = start; at < end; at += 4) {
      hash = Math.imul(hash ^ (hash >>> 15) ^ view.getInt32(Math.min(at, end - 4), true), 0x9e3779b1);
    }
  }
  hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
  hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35);
  return hash ^ (hash >>> 16);
}

/** Numbers byte strings from 0, in order of first appearance, and keeps a copy of each. */
export class BytesIndex {
  readonly kind = "bytes";
  size = 0;
  /** Each slot is a hash, then an id plus one. */
  slots = new Int32Array(FIRST_SLOTS * 2);
  private offsets = new Int32Array(FIRST_SLOTS);
  private keys = viewOf(new Uint8Array(256));

  get byteSize(): number {
    return this.slots.byteLength + this.size * 4 + this.offsets[this.size];
  }

  /** The key's id, or -1. */
  find(view: DataView, start: number, end: number): number {
    return this.slots[this.slotOf(hashBytes(view, start, end), view, start, end) + 1] - 1;
  }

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
