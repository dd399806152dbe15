import { STRING } from "../../schema/build.ts";
import { rowNumbers, viewOf } from "../../vector/arrays.ts";
import type { BytesVector } from "../../vector/batch.ts";
import { sameBytes } from "../../vector/text.ts";
import type { Runner, TaskResult } from "../schedule/task.ts";
import { Pairs } from "./radix.ts";
import { type SortColumn, type Word, wordsOf } from "./words.ts";

/** Row numbers to put in order, and the columns to go by. */
export interface SortJob {
  readonly kind: "sort";
  readonly columns: readonly SortColumn[];
  readonly order: Int32Array;
  readonly words: Int32Array;
}

/** A part of `order` whose rows tie on all before the given word, which is already in `words`. */
export interface SortRange {
  readonly from: number;
  readonly to: number;
  readonly word: number;
  readonly depth: number;
}

export function sortJob(
  columns: readonly SortColumn[],
  length: number,
  allocate = (n: number): Int32Array => new Int32Array(n),
): SortJob {
  return { kind: "sort", columns, order: rowNumbers(length, allocate(length)), words: allocate(length) };
}

/** Each entry's place in sorted order. The engine's own dictionaries have no repeats, but a file's can. */
function ranksOf(entries: BytesVector): Int32Array {
  const { length } = entries.starts;
  const job = sortJob([{ vector: entries, type: STRING, descending: false }], length);
  const sorter = new Sorter(job);
  for (const range of sorter.ranges(length)) sorter.run(range);
  const view = viewOf(entries.bytes);
  const { starts, ends } = entries;
  const ranks = new Int32Array(length);
  for (let place = 1; place < length; place++) {
    const [entry, before] = [job.order[place], job.order[place - 1]];
    const repeats = sameBytes(view, starts[entry], ends[entry], view, starts[before], ends[before]);
    ranks[entry] = repeats ? ranks[before] : place;
  }
  return ranks;
}

/** A stable sort: by the first word of the keys, then each run of ties by the next. */
export class Sorter implements Runner<SortRange> {
  private readonly pairs: Pairs;
  private readonly words: readonly Word[];

  constructor({ columns, order, words }: SortJob) {
    this.pairs = new Pairs(order, words);
    this.words = columns.flatMap((column) => wordsOf(column, ranksOf));
  }

  /** Does the first passes, until the rest falls into ranges of about `size` rows that can be sorted in any order. */
  *ranges(size: number): Generator<SortRange> {
    const { pairs } = this;
    const waiting = this.refined({ from: 0, to: pairs.order.length, word: -1, depth: 0 });
    for (let range = waiting.pop(); range; range = waiting.pop()) {
      if (range.to - range.from <= size) {
        yield range;
        continue;
      }
      const ends = pairs.distribute(range.from, range.to, 0);
      if (ends === undefined) waiting.push(...this.refined(range));
      let [from, last] = [range.from, range.from];
      for (const end of ends ?? []) {
        if (end - from > size && last > from) {
          waiting.push({ ...range, from, to: last });
          from = last;
        }
        last = end;
      }
      if (last > from) waiting.push({ ...range, from, to: last });
    }
  }

  run(first: SortRange): TaskResult {
    const { pairs } = this;
    const { words } = pairs;
    const waiting = [first];
    for (let range = waiting.pop(); range; range = waiting.pop()) {
      const { to, word, depth } = range;
      pairs.sort(range.from, to);
      if (word === this.words.length - 1 && !this.words[word].continues) continue;
      for (let from = range.from, end = from + 1; from < to; from = end++) {
        while (end < to && words[end] === words[from]) end++;
        if (end - from > 1) this.refined({ from, to: end, word, depth }, waiting);
      }
    }
    return { batches: [] };
  }

  close(): void {}

  /** Moves a range of ties on to its next word, if there is one. */
  private refined({ from, to, word, depth }: SortRange, waiting: SortRange[] = []): SortRange[] {
    const { order, words } = this.pairs;
    const continues = word >= 0 && this.words[word].continues?.(words[from]);
    const next = continues ? { from, to, word, depth: depth + 1 } : { from, to, word: word + 1, depth: 0 };
    if (next.word < this.words.length && to - from > 1) {
      this.words[next.word].fill(order, words, from, to, next.depth);
      waiting.push(next);
    }
    return waiting;
  }
}
