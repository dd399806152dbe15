import { nextLine } from "../text/ascii.ts";
import { openText, type TextFile } from "../text/file.ts";
import type { TextOptions } from "../text/syntax.ts";
import { TextWindow } from "../text/window.ts";
import { PROSE_COMMENT } from "./header.ts";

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

export interface Preface {
  readonly start: number;
  /** If a `sep=` line or an option tells. */
  readonly delimiter: string | undefined;
  readonly hasComments: boolean;
}

/** Passes the lines that `skipLines` counts, a `sep=` line, and comments but the last, which may be the header. */
export function afterPreface(file: TextFile, options: TextOptions): Preface {
  const window = new TextWindow(openText(file, file.start), file.start);
  const guessesComments = options.comment === undefined && options.skipLines === undefined && options.header !== false;
  try {
    let { delimiter } = options;
    let lastComment: number | undefined;
    let comments = 0;
    for (let line = 0, end = endOfLine(window); end >= 0; line++, end = endOfLine(window)) {
      const text = window.arena.bytes.toString("latin1", window.start, Math.min(end, window.start + READ_BYTES));
      const named = comments === 0 ? SEPARATOR_LINE.exec(text)?.[1] : undefined;
      if (guessesComments && PROSE_COMMENT.test(text)) [lastComment, comments] = [window.offset, comments + 1];
      else if (named === undefined && line >= (options.skipLines ?? 0)) break;
      delimiter ??= named;
      window.start = end;
    }
    return { start: lastComment ?? window.offset, delimiter, hasComments: comments > 1 };
  } finally {
    window.close();
  }
}
