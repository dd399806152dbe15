import { isUtf8 } from "node:buffer";
import { quoted } from "../../bad-row.ts";
import { CARRIAGE_RETURN, CLOSE_BRACKET, COMMA, LINE_FEED, nextLine, OPEN_BRACE } from "../text/ascii.ts";
import { decodeLeniently, ENCODING_REMEDY } from "../text/charset.ts";
import type { Fault, Run, Scanner } from "../text/syntax.ts";
import type { TextWindow } from "../text/window.ts";
import type { Members } from "./members.ts";
import { DEPTH_LIMIT, Skipper, skipSpace } from "./skipper.ts";

/**
 * How a file holds its rows: as the items of one array, one to a line, or one after another on several lines each.
 * Only in "lines" can reading go on after a syntax error.
 */
export type Framing = "array" | "lines" | "sequence";

const MOST_ROWS = 2048;
const MOST_MARKS = 1 << 16;
const SHOWN_BYTES = 200;
/** A fault this near the end of the window may be only a word or an escape that the window cuts short. */
const LONGEST_WORD = 10;

/** A record runs from its value's first byte to the next one's, so a scan can start at any record with no other state. */
export class RecordScanner implements Scanner {
  readonly runawayHint =
    "Each row must be one line of the file, or one item of an array. For an array inside an object, set the at option.";
  readonly #framing: Framing;
  readonly #members: Members | undefined;
  readonly #marksInRow: number;
  readonly #bases: Int32Array;

  /** A row has a cell for each of `members`, if there are any, and then one for all of it. */
  constructor(framing: Framing, members?: Members) {
    this.#framing = framing;
    this.#members = members;
    this.#marksInRow = 2 * ((members?.width ?? 0) + 1);
    const rows = Math.min(MOST_ROWS, Math.ceil(MOST_MARKS / this.#marksInRow));
    this.#bases = new Int32Array(rows);
    for (let row = 0; row < rows; row++) this.#bases[row] = row * this.#marksInRow;
  }

  scan(window: TextWindow, stop: number): Run {
    const skipper = Skipper.of(window.arena);
    const { bytes, kernels, marks } = skipper;
    const bases = this.#bases;
    const faults: Fault[] = [];
    let count = 0;
    kernels.hasEscapes.value = 0;
    for (;;) {
      count += this.#takeOrdinary(window, stop, skipper, count);
      const at = window.start;
      if (at >= stop || count === bases.length) break;
      kernels.isTooDeep.value = 0;
      const end = kernels.value(at, 0);
      const next = end < 0 ? end : this.#framing === "array" ? afterItem(window, end) : afterLine(window, end);
      if (next >= 0 && (next < window.end || window.isLast)) {
        marks[bases[count] + this.#marksInRow - 2] = at;
        marks[bases[count] + this.#marksInRow - 1] = end;
        const misfit = this.#members?.place(skipper, at, bases[count]);
        if (misfit)
          faults.push({
            row: count,
            at,
            value: excerpt(bytes, at, end),
            text: decodeLeniently(bytes, at, end),
            ...misfit,
          });
        else count++;
        window.start = next;
        continue;
      }
      if (next >= 0 || (~next + LONGEST_WORD >= window.end && !window.isLast)) break;
      const fault = this.#skipBadSyntax(window, ~next, kernels.isTooDeep.value === 1, count);
      if (fault) faults.push(fault);
      if (fault === undefined || fault.isFatal) break;
    }
    return { count, marks, bases, faults, hasEscapes: kernels.hasEscapes.value === 1 };
  }

  record({ marks, bases }: Run, _: Uint8Array, row: number): readonly [number, number] {
    const end = bases[row] + this.#marksInRow;
    return [marks[end - 2], marks[end - 1]];
  }

  /** Lets the kernel take as many rows as it can, from `row` on, and gives their number. */
  #takeOrdinary(window: TextWindow, stop: number, skipper: Skipper, row: number): number {
    if (this.#members === undefined) return 0;
    const { meaningOf, requiredCount } = this.#members;
    const { kernels, marks } = skipper;
    const rowBytes = this.#marksInRow * marks.BYTES_PER_ELEMENT;
    const [cells, room] = [marks.byteOffset + row * rowBytes, this.#bases.length - row];
    skipper.useNames(window, meaningOf);
    const count = kernels.rows(window.start, stop, this.#framing === "array", cells, rowBytes, requiredCount, room);
    window.start = kernels.next.value;
    return count;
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
      const remedy = isCutShort ? "The file may have been cut short." : commonSlip(bytes, start, at);
      return {
        row,
        at: isCutShort ? end - 1 : at,
        expected,
        value: excerpt(bytes, start, end),
        text: excerpt(bytes, start, end),
        found,
        remedy,
        isFatal: true,
      };
    }
    const lineEnd = nextLine(bytes, start, end);
    const next = lineEnd < 0 ? end : skipSpace(bytes, lineEnd);
    if (next >= end && !window.isLast) return undefined;
    window.start = next;
    const text = decodeLeniently(bytes, start, lineEnd).trimEnd();
    return {
      row,
      at: start,
      expected,
      value: text,
      text,
      found: unexpected(lineEnd, "line"),
      // In some Asian code pages, half of a character can look like a backslash.
      remedy: isUtf8(bytes.subarray(start, lineEnd))
        ? commonSlip(bytes, start, at)
        : `It is not UTF-8. ${ENCODING_REMEDY}`,
    };
  }
}

const excerpt = (bytes: Buffer, start: number, end: number): string =>
  bytes.toString("utf8", start, Math.min(end, start + SHOWN_BYTES));

/** What people write that JSON does not allow, if the fault at `at` is that. */
function commonSlip(bytes: Buffer, start: number, at: number): string | undefined {
  const [before, after] = [excerpt(bytes, Math.max(start, at - SHOWN_BYTES), at), excerpt(bytes, at, at + 2)];
  if (/^(?:\/[/*]|#)/.test(after)) return "JSON has no comments.";
  if (/^[}\]]/.test(after) && before.trimEnd().endsWith(",")) return "JSON allows no comma before a closing bracket.";
  return after.startsWith("'") ? "JSON has only double quotes." : undefined;
}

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
