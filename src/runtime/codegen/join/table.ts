// A join's table is its build rows as they came, and chains of their numbers. A chain holds the rows whose digests fall
// in one slot, in ascending order, so matches come out in the order of the right side with no sorting.
import type { DataType } from "../../schema/types.ts";
import { filled } from "../../vector/arrays.ts";
import type { Batch } from "../../vector/batch.ts";
import { shiftFor, slotOf } from "../../vector/keys/hash.ts";
import type { KeyPart } from "../fragment.ts";
import type { Failure } from "../frame.ts";
import { type Digests, NO_KEY, NOT_WHOLE } from "../keys/digest.ts";
import { BLOCK_ROWS, scratch } from "../lanes.ts";
import type { RangeIndex } from "./ranges.ts";

/** How digests map to slots: directly, less `least`, or else by hashing with `shift`. */
export interface Addressing {
  readonly isExact: boolean;
  readonly slots: number;
  readonly least?: number;
  readonly shift: number;
}

export interface Chains extends Addressing {
  /** By row. */
  readonly digests: Int32Array;
  /** By slot, its first row, and by row, the next one. -1 ends a chain. */
  readonly heads: Int32Array;
  readonly nexts: Int32Array;
}

export interface JoinTable {
  readonly type: DataType;
  /** For an outer join, its vector has an absent row after the last. */
  readonly rows: Batch;
  readonly keys: readonly KeyPart[];
  /** Without them, every row is a candidate. */
  readonly chains?: Chains;
  /** Whether any two rows have one digest. */
  readonly repeats: boolean;
  readonly ranges?: RangeIndex;
  /** By row, 1 once it has matched. Only for joins that give the rows that never do. */
  readonly matched?: Uint8Array;
  /** JavaScript computes a right key only for a pair, so its error waits for a left row. */
  readonly failure?: Failure;
}

export interface DigestRange {
  readonly least: number;
  readonly greatest: number;
}

/** The range of the digests that match anything. Its least is `NOT_WHOLE` if they cannot all be exact. */
export function rangeOfDigests(digests: Int32Array): DigestRange {
  let [least, greatest] = [2 ** 31 - 1, NO_KEY];
  for (let row = 0; row < digests.length; row++) {
    const digest = digests[row];
    if (digest !== NO_KEY) least = Math.min(least, digest);
    greatest = Math.max(greatest, digest);
  }
  return { least, greatest };
}

export const joinRanges = (ranges: readonly DigestRange[]): DigestRange =>
  ranges.reduce(
    (all, { least, greatest }) => ({ least: Math.min(all.least, least), greatest: Math.max(all.greatest, greatest) }),
    rangeOfDigests(new Int32Array(0)),
  );

export const areExact = ({ least }: DigestRange): boolean => least !== NOT_WHOLE;

/** `range` is that of exact digests. */
export function addressingFor(rows: number, range: DigestRange | undefined): Addressing {
  const span = range && Math.max(range.greatest - range.least + 1, 1);
  if (range && span && span <= Math.min(rows * 8 + 4096, 2 ** 30))
    return { isExact: true, slots: span, least: range.least, shift: 0 };
  const shift = shiftFor(rows * (rows < 1 << 16 ? 4 : 2));
  return { isExact: range !== undefined, slots: 2 ** (32 - shift), shift };
}

/**
 * Links the rows whose slots lie from `first` up to `end`, so that threads with ranges of their own never meet.
 * `nexts` starts as all -1. It pauses now and then, and gives whether a digest repeats.
 */
export function* linkRows(chains: Chains, first: number, end: number): Generator<undefined, boolean> {
  filled(chains.heads.subarray(first, end), -1);
  let repeats = false;
  for (let to = chains.digests.length; to > 0; to -= BLOCK_ROWS) {
    repeats = linkBlock(chains, listOwnRows(chains, Math.max(0, to - BLOCK_ROWS), to, first, end), repeats);
    if (to % (BLOCK_ROWS * 32) < BLOCK_ROWS) yield;
  }
  return repeats;
}

const { ids, words, lanes, bits } = scratch;

/** Lists rows in `ids`, backwards, and their slots in `words`. It has no branch that depends on the data. */
function listOwnRows({ digests, least, shift }: Chains, from: number, to: number, first: number, end: number): number {
  const [isDirect, base, span] = [least !== undefined, (least ?? 0) | 0, (end - first) >>> 0];
  let count = 0;
  for (let row = to - 1; row >= from; row--) {
    const digest = digests[row];
    const slot = isDirect ? (digest - base) | 0 : slotOf(digest, shift) | 0;
    ids[count] = row;
    words[count] = slot;
    count += +((slot - first) >>> 0 < span) & +(digest !== NO_KEY);
  }
  return count;
}

function linkBlock({ digests, heads, nexts }: Chains, count: number, knownToRepeat: boolean): boolean {
  let repeats = knownToRepeat;
  for (let k = 0; k < count; k++) {
    const row = ids[k];
    const head = heads[words[k]];
    heads[words[k]] = row;
    if (head < 0) continue;
    nexts[row] = head;
    for (let other = head; !repeats && other >= 0; other = nexts[other]) repeats = digests[other] === digests[row];
  }
  return repeats;
}

/** Writes the first row with each digest, or -1, to the lane at `target`. Gives a negative number if any has none. */
export function findFirsts(chains: Chains, { array, start }: Digests, count: number, target: number): number {
  const { heads, least, slots, shift } = chains;
  if (least !== undefined) return findDirectly(heads, least, slots, array, start, count, target);
  findHeads(heads, shift, array, start, count, target);
  return followChains(chains.digests, chains.nexts, array, start, count, target);
}

function findDirectly(
  heads: Int32Array,
  least: number,
  slots: number,
  array: Int32Array,
  start: number,
  count: number,
  target: number,
): number {
  let missed = 0;
  for (let k = 0; k < count; k++) {
    const slot = (array[(start + k) | 0] - least) | 0;
    const row = slot >>> 0 < slots >>> 0 ? heads[slot] : -1;
    lanes[(target + k) | 0] = row;
    missed |= row;
  }
  return missed;
}

/** A loop that does nothing else has many loads in flight at once. */
function findHeads(
  heads: Int32Array,
  shift: number,
  array: Int32Array,
  start: number,
  count: number,
  target: number,
): void {
  for (let k = 0; k < count; k++) lanes[(target + k) | 0] = heads[slotOf(array[(start + k) | 0], shift)];
}

function followChains(
  digests: Int32Array,
  nexts: Int32Array,
  array: Int32Array,
  start: number,
  count: number,
  target: number,
): number {
  let unsettled = 0;
  for (let k = 0; k < count; k++) {
    const row = lanes[(target + k) | 0];
    words[k] = digests[row & ~(row >> 31)] ^ array[(start + k) | 0];
  }
  let missed = 0;
  for (let k = 0; k < count; k++) {
    const row = lanes[(target + k) | 0];
    ids[unsettled] = k;
    unsettled += +(words[k] !== 0) & +(row >= 0);
    missed |= row;
  }
  for (let index = 0; index < unsettled; index++) {
    const k = ids[index];
    const digest = array[(start + k) | 0];
    let row = nexts[lanes[(target + k) | 0]];
    while (row >= 0 && digests[row] !== digest) row = nexts[row];
    lanes[(target + k) | 0] = row;
    missed |= row;
  }
  return missed;
}

/** Sets a bit for each row of the lane at `start` that has found a row; with `flip` of -1, for each that has not. */
export function flagFound(start: number, count: number, flip: number): Int32Array {
  for (let first = 0; first < count; first += 32) {
    let missed = 0;
    for (let k = first; k < first + 32; k++) missed |= (lanes[(start + k) | 0] >>> 31) << k;
    bits[first >> 5] = ~missed ^ flip;
  }
  return bits;
}
