import type { ByteRange, InputFile, OpenInput } from "../../../plan/input.ts";
import { ahead } from "../../waiting.ts";
import type { Chunk } from "./footer.ts";

/** Old writers left a dictionary page's header out of its chunk's size. */
const UNCOUNTED_BYTES = 100;
const MOST_GROUPS_AHEAD = 8;
const MOST_BYTES_AHEAD = 64 << 20;

interface GroupSplit {
  readonly file: InputFile;
  readonly chunks: readonly Chunk[];
  /** 0 in a row group's first split. */
  readonly from: number;
}

const rangeOf = ({ start, size }: Chunk): ByteRange => ({ start, end: start + size + UNCOUNTED_BYTES });
const sizeOf = ({ chunks }: GroupSplit): number => chunks.reduce((sum, chunk) => sum + chunk.size, 0);

/**
 * Gives the splits of a remote file the column chunks that they read. More row groups are fetched ahead as more are
 * taken, so a query that stops early wastes little.
 */
export async function* withChunks<Split extends GroupSplit>(
  input: OpenInput,
  all: Iterable<Split>,
): AsyncGenerator<Split> {
  if (!input.extract) return yield* all;
  const groups: Split[][] = [];
  for (const split of all) {
    if (split.from === 0) groups.push([]);
    groups[groups.length - 1].push(split);
  }
  const fetching: Promise<InputFile>[] = [];
  let [next, bytesAhead] = [0, 0];
  for (const [index, splits] of groups.entries()) {
    const last = Math.min(index + Math.min(2 * index, MOST_GROUPS_AHEAD), groups.length - 1);
    for (; next <= last && (next === index || bytesAhead < MOST_BYTES_AHEAD); next++) {
      fetching.push(ahead(input.extract(groups[next][0].chunks.map(rangeOf))));
      bytesAhead += sizeOf(groups[next][0]);
    }
    const file = await fetching.shift();
    bytesAhead -= sizeOf(splits[0]);
    for (const split of splits) yield { ...split, file };
  }
}
