import { quoted } from "../bad-row.ts";
import { CARRIAGE_RETURN, CLOSE_BRACKET, COMMA, LINE_FEED, nextLine, OPEN_BRACE } from "../text/ascii.ts";
import { decodeLeniently } from "../text/charset.ts";
import type { Fault, Run, Scanner } from "../text/syntax.ts";
import type { TextWindow } from "../text/window.ts";
import { DEPTH_LIMIT, Skipper, skipSpace } from "./skipper.ts";

/**
 * How a file holds its rows: as the items of one array, one to a line, or one after another on several lines each.
 * Only in "lines" can reading go on after a syntax error.
 */
export type Framing = "array" | "lines" | "sequence";

/** Why a row of valid JSON does not have the declared columns. */
export type Misfit = Omit<Fault, "row" | "at">;

export interface CellFinder {
  readonly width: number;
  /** Set by `find`. */
  readonly misfit: Misfit | undefined;
  /** Skips the value at `at` as a `Skipper` does, and writes each cell's start and end from `base` on, or two zeros. */
  find(skipper: Skipper, at: number, marks: Int32Array, base: number): number;
}

/** Takes each row whole, as one cell. */
export const WHOLE_ROW: CellFinder = {
  width: 1,
  misfit: undefined,
  find(skipper, at, marks, base) {
    marks[base] = at;
    marks[base + 1] = skipper.value(at, 0);
    return marks[base + 1];
  },
};

const MOST_ROWS = 2048;
const MOST_MARKS = 1 << 16;
const SHOWN_BYTES = 200;
/** A fault this near the end of the window may be only a word or an escape that the window cuts short. */
const LONGEST_WORD = 10;

/** A record runs from its value's first byte to the next one's, so a scan can start at any record with no other state. */
export class RecordScanner implements Scanner {
  readonly runawayHint = "Each row must be one line of the file, or one item of an array that is the whole file.";
  readonly #framing: Framing;
  readonly #finder: CellFinder;
  readonly #marks: Int32Array;
  readonly #bases: Int32Array;

  constructor(framing: Framing, finder: CellFinder) {
    const marksInRow = 2 * finder.width;
    this.#framing = framing;
    this.#finder = finder;
    this.#bases = new Int32Array(Math.min(MOST_ROWS, Math.ceil(MOST_MARKS / marksInRow))).map(
      (_, row) => row * marksInRow,
    );
    this.#marks = new Int32Array(this.#bases.length * marksInRow);
  }

  scan(window: TextWindow, stop: number): Run {
    const { bytes } = window.arena;
    const [finder, marks, bases] = [this.#finder, this.#marks, this.#bases];
    const skipper = new Skipper(bytes);
    const faults: Fault[] = [];
    let count = 0;
    while (window.start < stop && count < bases.length) {
      const at = window.start;
      const end = finder.find(skipper, at, marks, bases[count]);
      const next = end < 0 ? end : this.#framing === "array" ? afterItem(window, end) : afterLine(window, end);
      if (next >= 0 && (next < window.end || window.isLast)) {
        if (finder.misfit) faults.push({ row: count, at, value: excerpt(bytes, at, end), ...finder.misfit });
        else count++;
        window.start = next;
        continue;
      }
      if (next >= 0 || (~next + LONGEST_WORD >= window.end && !window.isLast)) break;
      const fault = this.#skipBadSyntax(window, ~next, skipper.isTooDeep, count);
      skipper.isTooDeep = false;
      if (fault) faults.push(fault);
      if (fault === undefined || fault.isFatal) break;
    }
    return { count, marks, bases, faults, hasEscapes: skipper.hasEscapes };
  }

  /** Undefined if the window does not show where to go on. */
  #skipBadSyntax(window: TextWindow, at: number, isTooDeep: boolean, row: number): Fault | undefined {
    const {
      arena: { bytes },
      start,
      end,
    } = window;
    const expected = isTooDeep ? `JSON nested at most ${DEPTH_LIMIT} deep` : "valid JSON";
    const unexpected = (limit: number, what: string): string => {
      const text = excerpt(bytes, at, limit).split(/[\r\n]/)[0];
      return at >= limit || text === "" ? `the end of the ${what}` : quoted(text);
    };
    if (this.#framing !== "lines") {
      const isCutShort = at >= end - 1;
      const found = unexpected(end, isCutShort ? "file" : "line");
      const remedy = isCutShort ? "The file may have been cut short." : undefined;
      return {
        row,
        at: isCutShort ? end - 1 : at,
        expected,
        value: excerpt(bytes, start, end),
        found,
        remedy,
        isFatal: true,
      };
    }
    const lineEnd = nextLine(bytes, start, end);
    const next = lineEnd < 0 ? end : skipSpace(bytes, lineEnd);
    if (next >= end && !window.isLast) return undefined;
    window.start = next;
    return {
      row,
      at: start,
      expected,
      value: decodeLeniently(bytes, start, lineEnd).trimEnd(),
      found: unexpected(lineEnd, "line"),
    };
  }
}

const excerpt = (bytes: Buffer, start: number, end: number): string =>
  bytes.toString("utf8", start, Math.min(end, start + SHOWN_BYTES));

function afterItem({ arena: { bytes }, end }: TextWindow, from: number): number {
  const at = skipSpace(bytes, from);
  if (bytes[at] !== COMMA && bytes[at] !== CLOSE_BRACKET) return ~at;
  const next = skipSpace(bytes, at + 1);
  // Another item must follow a comma, and nothing may follow the bracket.
  return (bytes[at] === COMMA) === next < end ? next : ~next;
}

function afterLine({ arena: { bytes } }: TextWindow, from: number): number {
  const next = skipSpace(bytes, from);
  for (let at = from; at < next; at++) if (bytes[at] === LINE_FEED || bytes[at] === CARRIAGE_RETURN) return next;
  return bytes[next] === OPEN_BRACE ? next : ~next;
}
