import type { OpenInput } from "../../../plan/input.ts";
import type { SplitOutcome, SplitReader } from "../../../plan/source.ts";
import { tuning } from "../../../settings.ts";
import { loadingAsNeeded } from "../../bytes/read-at.ts";
import type { TextFile } from "./file.ts";
import type { TextSplit } from "./splits.ts";
import type { Layout } from "./syntax.ts";

const FIRST_SPLIT_BYTES = 64 << 10;
/** A stream gets this many times as long to arrive as the last rehearsal took, so a fast one needs few rehearsals. */
const READ_AHEAD = 4;

/**
 * Cuts a stream while it arrives. The first splits are short, so that rows come early, and cuts depend on offsets alone.
 *
 * A reader cannot wait, yet may have to look far ahead, for a value that settles a column's decimal mark or order of
 * day and month. So until the stream has ended each split is rehearsed here, where missing bytes can be awaited.
 */
export async function* cutArriving<L extends Layout>(
  input: OpenInput,
  described: TextFile,
  layout: L,
  openReader: () => SplitReader,
): AsyncGenerator<TextSplit<L>> {
  let reader: SplitReader | undefined;
  let rehearsalTime = 0;
  function rehearse(split: TextSplit<L>): SplitOutcome {
    // A reader that was interrupted is in no known state.
    const current = reader ?? openReader();
    reader = undefined;
    const start = performance.now();
    const outcome = current.read(split, () => true);
    [reader, rehearsalTime] = [current, performance.now() - start];
    return outcome;
  }
  let resumeAt: number | undefined;
  for (let from = layout.start; ; ) {
    const length = Math.min(Math.max(from - layout.start, FIRST_SPLIT_BYTES), tuning.splitBytes);
    await input.load({ start: from, end: from + length });
    await input.readAhead?.(READ_AHEAD * rehearsalTime);
    const splitOf = (): TextSplit<L> => {
      const file = { ...described, ...input.file };
      const to = Math.min(from + length, file.size);
      return { path: file.path, size: to - from, file, layout, from, to, resumeAt };
    };
    const outcome = await loadingAsNeeded(input, ({ size }) => (size === Infinity ? rehearse(splitOf()) : undefined));
    if (from >= input.file.size) return;
    yield splitOf();
    if (outcome?.error !== undefined) return;
    [from, resumeAt] = [from + length, outcome?.seam?.end];
  }
}
