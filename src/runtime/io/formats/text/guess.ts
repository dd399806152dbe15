import { openText, type TextFile } from "./file.ts";
import { runsIn } from "./runs.ts";
import type { Syntax } from "./syntax.ts";
import { TextWindow } from "./window.ts";

/** A start that no record has, so that the scheduler asks again with the real one. */
export const NO_GUESS = -1;

const READ_BYTES = 16 << 10;
const MOST_TRIES = 1000;

/** Text that is no row is more likely the rest of a record, such as a quoted field of several lines, than a bad row. */
function pastFragments(window: TextWindow, syntax: Syntax): number {
  let guess = window.offset;
  for (let tries = 0; tries < MOST_TRIES; tries++) {
    const before = window.offset;
    const [run] = runsIn(window, syntax, before + 1);
    if (run?.faults[0]?.isFatal) break;
    if (run?.count > 0 || window.offset === before) return guess;
    if (run !== undefined) guess = window.offset;
  }
  return NO_GUESS;
}

/** The offset of what is probably the first record at or after `from`. It gives up at `to`. */
export function guessStart(file: TextFile, syntax: Syntax, from: number, to: number): number {
  // The line break before a record may be the last byte of the split before.
  const window = new TextWindow(openText(file, from - 1), from - 1);
  try {
    while (!window.isLast && window.origin + window.end <= to && window.extend(READ_BYTES)) {
      const at = syntax.guessStart(window);
      if (at < 0) continue;
      window.start = at;
      return pastFragments(window, syntax);
    }
    return NO_GUESS;
  } finally {
    window.close();
  }
}
