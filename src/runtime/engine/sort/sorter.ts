import type { Path } from "../../expression/nodes.ts";
import { type Pausing, withoutPauses } from "../../pausing.ts";
import { STRING } from "../../schema/build.ts";
import type { DataType } from "../../schema/types.ts";
import { rowNumbers, viewOf } from "../../vector/arrays.ts";
import type { Batch, BytesVector } from "../../vector/batch.ts";
import { Workspace } from "../../vector/buffers.ts";
import { sameBytes } from "../../vector/text.ts";
import { childOf } from "../../vector/vectors.ts";
import { Pairs } from "./radix.ts";
import { type SortColumn, type Word, wordsOf } from "./words.ts";

/** A key that is a column of the rows being sorted. */
export interface KeyColumn {
  readonly path: Path;
  readonly type: DataType;
  readonly descending: boolean;
}

export const columnsIn = ({ vector }: Batch, keys: readonly KeyColumn[]): SortColumn[] =>
  keys.map(({ path, ...key }) => ({ ...key, vector: path.reduce(childOf, vector) }));

/** A part of the order whose rows tie on all before the given word, which they already have. */
interface Range {
  readonly from: number;
  readonly to: number;
  readonly word: number;
  readonly depth: number;
}

/** A longer range is first cut into buckets, so that there is a chance to pause. */
const ROWS_AT_ONCE = 1 << 17;

/** The ranks of tables' dictionaries, which many tasks meet. */
export type KnownRanks = Map<string, Int32Array>;

/** Each entry's place in sorted order. The engine's own dictionaries have no repeats, but a file's can. */
function ranksOf(entries: BytesVector, known: KnownRanks): Int32Array {
  const found = entries.id && known.get(entries.id);
  if (found) return found;
  const { starts, ends } = entries;
  const order = withoutPauses(new Sorter([{ vector: entries, type: STRING, descending: false }], starts.length).sort());
  const view = viewOf(entries.bytes);
  const ranks = new Int32Array(starts.length);
  for (let place = 1; place < starts.length; place++) {
    const [entry, before] = [order[place], order[place - 1]];
    const repeats = sameBytes(view, starts[entry], ends[entry], view, starts[before], ends[before]);
    ranks[entry] = repeats ? ranks[before] : place;
  }
  if (entries.id) known.set(entries.id, ranks);
  return ranks;
}

/** A stable sort of row numbers: by the first word of the keys, then each run of ties by the next. */
export class Sorter {
  private readonly pairs: Pairs;
  private readonly words: readonly Word[];

  constructor(
    columns: readonly SortColumn[],
    length: number,
    workspace = new Workspace(),
    known: KnownRanks = new Map(),
  ) {
    const order = rowNumbers(length, workspace.allocate(Int32Array, length));
    this.pairs = new Pairs(order, workspace.allocate(Int32Array, length), workspace);
    this.words = columns.flatMap((column) => wordsOf(column, length, (entries) => ranksOf(entries, known)));
  }

  /** Gives the order. With `matters`, it leaves alone each range for which that is false. */
  *sort(matters?: (order: Int32Array, from: number, to: number) => boolean): Pausing<Int32Array> {
    const { pairs } = this;
    const { order } = pairs;
    const waiting: Range[] = [];
    this.refine({ from: 0, to: order.length, word: -1, depth: 0 }, waiting);
    for (let range = waiting.pop(), done = 0; range; range = waiting.pop()) {
      const { from, to } = range;
      if (to - from <= (matters ? 64 : ROWS_AT_ONCE)) this.finish(range, waiting);
      else {
        const ends = pairs.distribute(from, to, 0);
        if (ends === undefined) this.refine(range, waiting);
        for (let bucket = 0, start = from; ends && bucket < ends.length; start = ends[bucket++]) {
          const end = ends[bucket];
          if (end - start > 1 && (matters?.(order, start, end) ?? true))
            waiting.push({ ...range, from: start, to: end });
        }
      }
      done += to - from;
      if (done < ROWS_AT_ONCE) continue;
      done = 0;
      yield;
    }
    return order;
  }

  private finish({ from: first, to, word, depth }: Range, waiting: Range[]): void {
    const { words } = this.pairs;
    this.pairs.sort(first, to);
    if (word === this.words.length - 1 && !this.words[word].continues) return;
    for (let from = first, end = from + 1; from < to; from = end++) {
      while (end < to && words[end] === words[from]) end++;
      if (end - from > 1) this.refine({ from, to: end, word, depth }, waiting);
    }
  }

  /** Moves a range of ties on to its next word, if there is one. */
  private refine({ from, to, word, depth }: Range, waiting: Range[]): void {
    const { order, words } = this.pairs;
    const continues = word >= 0 && this.words[word].continues?.(words[from]);
    const next = continues ? { from, to, word, depth: depth + 1 } : { from, to, word: word + 1, depth: 0 };
    if (next.word >= this.words.length || to - from < 2) return;
    this.words[next.word].fill(order, words, from, to, next.depth);
    waiting.push(next);
  }
}
