import { wasm } from "../../../../generated/separators.wasm.ts";
import { CARRIAGE_RETURN, LINE_FEED, nextLine, SPACE } from "../text/ascii.ts";
import { decodeLeniently } from "../text/charset.ts";
import type { Fault, Run, Scanner } from "../text/syntax.ts";
import type { Arena, TextWindow } from "../text/window.ts";
import type { Dialect } from "./dialect.ts";

interface Separators {
  scan(start: number, end: number, delimiter: number, quote: number, marksAt: number, rowsAt: number): number;
  readonly openedAt: WebAssembly.Global;
  readonly strayAt: WebAssembly.Global;
  readonly hasEscapes: WebAssembly.Global;
  readonly hasQuotedLines: WebAssembly.Global;
  readonly escape: WebAssembly.Global;
}

interface Workspace {
  readonly separators: Separators;
  /** Its second half is left free. */
  readonly marks: Int32Array;
  readonly bases: Int32Array;
}

const [SEPARATOR, PADDING] = [1, 2];
/** The scan writes a little past its last result. */
const SLACK = 64;
const QUOTE_REMEDY =
  'A quote inside a quoted field must be doubled. If quotes are plain text in this file, set the quote option to "".';

export const ESCAPE_REMEDY = 'If a backslash escapes quotes in this file, set the escape option to "\\\\".';

let compiled: WebAssembly.Module | undefined;
const workspaces = /* @__PURE__ */ new WeakMap<Arena, Workspace>();

function workspaceOf(arena: Arena): Workspace {
  let workspace = workspaces.get(arena);
  if (workspace === undefined) {
    const { memory, resultsAt, capacity } = arena;
    compiled ??= new WebAssembly.Module(wasm);
    const separators = new WebAssembly.Instance(compiled, { arena: { memory } }).exports as Separators;
    const marks = new Int32Array(memory.buffer, resultsAt, 2 * (capacity + SLACK));
    workspace = {
      separators,
      marks,
      bases: new Int32Array(memory.buffer, resultsAt + marks.byteLength, capacity + SLACK),
    };
    workspaces.set(arena, workspace);
  }
  return workspace;
}

/**
 * Cuts text into rows of any width, blank ones too. Row `i` ends at the mark `bases[i + 1]`, and its field `k` lies
 * between the marks `bases[i] + k` and `bases[i] + k + 1`. The last field includes the CR of a CR LF.
 */
export class RowScanner implements Scanner {
  readonly runawayHint = `Perhaps a quote never closes. ${QUOTE_REMEDY}`;
  readonly delimiter: number;
  /** -1 for none. */
  readonly quote: number;

  /** The first byte of a comment, or -1. */
  readonly commentByte: number;
  /** Whether some row of the last run has several lines. */
  hasQuotedLines = false;
  readonly #escape: number;
  readonly #comment: Uint8Array;

  constructor({ delimiter, quote, escape: mark, comment }: Dialect) {
    this.#escape = mark?.charCodeAt(0) ?? 0;
    this.#comment = new TextEncoder().encode(comment);
    this.commentByte = this.#comment[0] ?? -1;
    this.delimiter = delimiter.charCodeAt(0);
    this.quote = quote === "" ? -1 : quote.charCodeAt(0);
  }

  /** Whether the `comment` option makes the line at `start` a comment. Such a row is never more than that line. */
  isComment(bytes: Uint8Array, start: number): boolean {
    return bytes[start] === this.commentByte && this.#comment.every((byte, index) => bytes[start + index] === byte);
  }

  scan(window: TextWindow, stop: number): Run {
    const { bytes } = window.arena;
    const { separators, marks, bases } = workspaceOf(window.arena);
    bytes.fill(0, 0, 256);
    bytes[SPACE] = PADDING;
    bytes[this.delimiter] = bytes[LINE_FEED] = bytes[CARRIAGE_RETURN] = SEPARATOR;
    marks[0] = window.start - 1;
    bases[0] = 0;
    separators.escape.value = this.#escape;
    let count = separators.scan(
      window.start,
      window.end,
      this.delimiter,
      this.quote,
      marks.byteOffset,
      bases.byteOffset,
    );
    // The LF of a last CR may be still to come.
    if (count > 0 && marks[bases[count]] === window.end - 1 && bytes[window.end - 1] === CARRIAGE_RETURN) count--;
    while (count > 0 && marks[bases[count - 1]] + 1 >= stop) count--;
    this.hasQuotedLines = separators.hasQuotedLines.value === 1;
    const hasEscapes = separators.hasEscapes.value === 1;
    // A quote in a comment opens nothing, so the next scan starts after its line.
    const mayQuoteInComment = this.commentByte >= 0 && (this.hasQuotedLines || separators.openedAt.value !== 0);
    for (let row = 0; mayQuoteInComment && row <= count; row++) {
      const start = marks[bases[row]] + 1;
      const next = start < stop && this.isComment(bytes, start) ? nextLine(bytes, start, window.end) : 0;
      if (next === 0 || (row < count && next === marks[bases[row + 1]] + 1)) continue;
      window.start = Math.max(start, next);
      return { count: row, marks, bases, faults: [], hasEscapes };
    }
    window.start = marks[bases[count]] + 1;
    const fault = window.start < stop ? skipBadQuote(window, separators, count) : undefined;
    return { count, marks, bases, faults: fault ? [fault] : [], hasEscapes };
  }
}

/** A quote that does not close properly spoils only its own line, so that skipping it loses no other row. */
function skipBadQuote(window: TextWindow, separators: Separators, row: number): Fault | undefined {
  const [at, strayAt]: number[] = [separators.openedAt.value, separators.strayAt.value];
  const isKnownBad = strayAt === 0 ? at !== 0 && window.isLast : strayAt < window.end;
  const next = isKnownBad ? nextLine(window.arena.bytes, at, window.end) : -1;
  if (next < 0) return undefined;
  const text = decodeLeniently(window.arena.bytes, window.start, next).replace(/\r?\n$|\r$/, "");
  window.start = next;
  const found = strayAt === 0 || strayAt > next ? "a quote that never closes" : "more text after the closing quote";
  const remedy =
    separators.escape.value === 0 && text.includes('\\"') ? `${ESCAPE_REMEDY} ${QUOTE_REMEDY}` : QUOTE_REMEDY;
  return { row, at, expected: "a quoted field", value: text.trimEnd(), text, found, remedy };
}

/** The end of the field before the mark at `index`, without the CR of a CR LF. */
export function fieldEnd(bytes: Uint8Array, marks: Int32Array, index: number): number {
  const end = marks[index];
  return end - 1 > marks[index - 1] && bytes[end - 1] === CARRIAGE_RETURN ? end - 1 : end;
}
