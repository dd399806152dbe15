import type { Workspace } from "../../vector/buffers.ts";

/** Shorter ranges are sorted by insertion. */
const SHORT = 40;
const MOST_BITS = 11;

/** Row numbers, each with the word that it is being sorted by. Words compare as unsigned. */
export class Pairs {
  readonly order: Int32Array;
  readonly words: Int32Array;
  private spareOrder = new Int32Array(0);
  private spareWords = new Int32Array(0);
  /** One table of bucket ends for each level of recursion. */
  private readonly tables: Int32Array[] = [];
  private readonly workspace: Workspace;

  constructor(order: Int32Array, words: Int32Array, workspace: Workspace) {
    this.workspace = workspace;
    this.order = order;
    this.words = words;
  }

  /** A stable sort, by the highest bits that differ first. */
  sort(from: number, to: number, level = 0): void {
    if (to - from <= SHORT) {
      this.insertionSort(from, to);
      return;
    }
    const ends = this.distribute(from, to, level);
    if (ends === undefined) return;
    for (let bucket = 0, start = from; bucket < ends.length; start = ends[bucket++]) {
      if (ends[bucket] - start > 1) this.sort(start, ends[bucket], level + 1);
    }
  }

  /** Puts the range into buckets that are in order, and gives where each ends, unless all its words are equal. */
  distribute(from: number, to: number, level: number): Int32Array | undefined {
    const { order, words } = this;
    let least = words[from] >>> 0;
    let greatest = least;
    for (let i = from + 1; i < to; i++) {
      least = Math.min(least, words[i] >>> 0);
      greatest = Math.max(greatest, words[i] >>> 0);
    }
    if (least === greatest) return undefined;
    const bits = Math.min(MOST_BITS, 31 - Math.clz32(to - from));
    const shift = Math.max(0, 32 - Math.clz32(greatest - least) - bits);
    const base = least | 0;
    this.tables[level] ??= new Int32Array(1 << MOST_BITS);
    const ends = this.tables[level].subarray(0, ((greatest - least) >>> shift) + 1).fill(0);
    for (let i = from; i < to; i++) ends[(words[i] - base) >>> shift]++;
    for (let bucket = 0, start = 0; bucket < ends.length; bucket++) {
      const size = ends[bucket];
      ends[bucket] = start;
      start += size;
    }
    this.spareOrder = this.workspace.atLeast(this.spareOrder, to - from, 0);
    this.spareWords = this.workspace.atLeast(this.spareWords, to - from, 0);
    const { spareOrder, spareWords } = this;
    for (let i = from; i < to; i++) {
      const at = ends[(words[i] - base) >>> shift]++;
      spareOrder[at] = order[i];
      spareWords[at] = words[i];
    }
    for (let i = from; i < to; i++) {
      order[i] = spareOrder[i - from];
      words[i] = spareWords[i - from];
    }
    for (let bucket = 0; bucket < ends.length; bucket++) ends[bucket] += from;
    return ends;
  }

  private insertionSort(from: number, to: number): void {
    const { order, words } = this;
    for (let i = from + 1; i < to; i++) {
      const row = order[i];
      const word = words[i];
      let at = i;
      for (; at > from && words[at - 1] >>> 0 > word >>> 0; at--) {
        order[at] = order[at - 1];
        words[at] = words[at - 1];
      }
      order[at] = row;
      words[at] = word;
    }
  }
}
