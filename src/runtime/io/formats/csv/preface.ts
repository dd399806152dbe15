import { nextLine } from "../text/ascii.ts";
import { openText, type TextFile } from "../text/file.ts";
import type { TextOptions } from "../text/syntax.ts";
import { TextWindow } from "../text/window.ts";

const READ_BYTES = 4096;
/** Excel's way to name the delimiter. Saved again, the line gains quotes or more delimiters. */
const SEPARATOR_LINE = /^"?sep=([\t -~])"?[,;\t| ]*[\r\n]+$/i;

/** The position after the window's first line, or -1 if it has none. */
function endOfLine(window: TextWindow): number {
  for (;;) {
    const end = nextLine(window.arena.bytes, window.start, window.end);
    if (end >= 0 || window.isLast || !window.extend(READ_BYTES)) return end;
  }
}

/** Passes the lines that `skipLines` counts and a `sep=` line. It gives the delimiter if that line or an option does. */
export function afterPreface(file: TextFile, options: TextOptions): { start: number; delimiter: string | undefined } {
  const window = new TextWindow(openText(file, file.start), file.start);
  try {
    let { delimiter } = options;
    for (let line = 0, end = endOfLine(window); end >= 0; line++, end = endOfLine(window)) {
      const named = SEPARATOR_LINE.exec(window.arena.bytes.toString("latin1", window.start, end))?.[1];
      if (named === undefined && line >= (options.skipLines ?? 0)) break;
      delimiter ??= named;
      window.start = end;
    }
    return { start: window.offset, delimiter };
  } finally {
    window.close();
  }
}
