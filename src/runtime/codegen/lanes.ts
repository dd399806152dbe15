// A block is up to BLOCK_ROWS rows. Its values stay in the vectors that they came from, and a lane lists, for each of
// its rows, the position in one set of those vectors: the source's, a join's build side, or what a pass has computed.

/** Few enough that what the passes share stays in the fastest caches. */
export const BLOCK_ROWS = 4096;

/** Arrays that lie a power of two apart would compete for the same lines of the cache. */
export const LANE_LENGTH = BLOCK_ROWS + 48;
export const MOST_LANES = 256;
export const MOST_KEY_WORDS = 96;

const double = /* @__PURE__ */ new Float64Array(1);

/** All loops on a thread use the same arrays, which V8 can then treat as constants. */
export const scratch = {
  lanes: /* @__PURE__ */ new Int32Array(MOST_LANES * LANE_LENGTH),
  /** A bit for each row that passed a test. */
  bits: /* @__PURE__ */ new Int32Array(BLOCK_ROWS / 32),
  /** Each row's group, and the words of its key. */
  ids: /* @__PURE__ */ new Int32Array(LANE_LENGTH),
  words: /* @__PURE__ */ new Int32Array(MOST_KEY_WORDS * LANE_LENGTH),
  /** Three views of the same eight bytes. */
  double,
  bigint: /* @__PURE__ */ new BigInt64Array(double.buffer),
  halves: /* @__PURE__ */ new Int32Array(double.buffer),
};

const { lanes } = scratch;

/** The start of the lane that lists the rows that an operator keeps. */
export const PICKED = 0;

/** Names one set of vectors for as long as rows refer to it. */
export type Lane = symbol;

export const SOURCE: Lane = Symbol("source");

/** Where a lane's positions are, at one point of a pipeline. */
export interface Place {
  /** Row `k` is at `from + k` in the source's vectors, or at `k` in computed ones, or at `lanes[start + k]`. */
  readonly start: "source" | "computed" | number;
  /** Whether anything further on reads it. Only then is it kept up. */
  isUsed: boolean;
  readonly earlier?: Place;
}

export function markUsed(place: Place): Place {
  for (let link: Place | undefined = place; link && !link.isUsed; link = link.earlier) link.isUsed = true;
  return place;
}

export function countBits(bits: Int32Array, rows: number): number {
  let count = 0;
  for (let at = 0; at * 32 < rows; at++) {
    const word = at * 32 + 32 > rows ? bits[at] & ~(-1 << rows) : bits[at];
    const pairs = word - ((word >>> 1) & 0x55555555);
    const nibbles = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333);
    count += Math.imul((nibbles + (nibbles >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
  }
  return count;
}

/** Lists the rows whose bits are set, each plus `offset`, from `start` on. Gives their number. */
export function listBits(bits: Int32Array, rows: number, offset: number, start: number): number {
  if (rows % 32 !== 0) bits[rows >> 5] &= ~(-1 << rows);
  let at = start;
  for (let word = 0, last = offset + 31; word * 32 < rows; word++, last += 32) {
    for (let left = bits[word]; left !== 0; left &= left - 1) lanes[at++] = last - Math.clz32(left & -left);
  }
  return at - start;
}

export function listAll(count: number, offset: number, start: number): void {
  for (let k = 0; k < count; k++) lanes[start + k] = offset + k;
}

export function listPicked(count: number, offset: number, start: number): void {
  for (let k = 0; k < count; k++) lanes[start + k] = offset + lanes[k];
}

/** Copies the picked rows of one lane to another, or to itself if they ascend. */
export function keepPicked(count: number, from: number, to: number): void {
  let k = 0;
  for (; k + 4 <= count; k += 4) {
    const a = lanes[from + lanes[k]];
    const b = lanes[from + lanes[k + 1]];
    const c = lanes[from + lanes[k + 2]];
    const d = lanes[from + lanes[k + 3]];
    lanes[to + k] = a;
    lanes[to + k + 1] = b;
    lanes[to + k + 2] = c;
    lanes[to + k + 3] = d;
  }
  for (; k < count; k++) lanes[to + k] = lanes[from + lanes[k]];
}
