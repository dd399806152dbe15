import { quoted } from "../../bad-row.ts";
import { listNames } from "../../match-columns.ts";
import {
  BACKSLASH,
  CARRIAGE_RETURN,
  CLOSE_BRACE,
  CLOSE_BRACKET,
  COLON,
  COMMA,
  END_OF_FILE,
  LINE_FEED,
  OPEN_BRACE,
  OPEN_BRACKET,
  QUOTE,
  SPACE,
} from "./ascii.ts";

const LETTER_N = 0x6e;
const LONGEST_KEY = 1024;
const MOST_LISTED = 100;
const MOST_LEVELS = 1000;

/** An object or array on the way to the rows. */
interface Level {
  readonly isObject: boolean;
  /** The keys that lead to it, each followed by a point. */
  readonly prefix: string;
}

/**
 * Turns JSON into one array of the items at a path, whatever the size of the text around them. Arrays on the way are
 * looked into, as is each of several documents. Outside the items it checks only that strings and brackets close.
 */
class ItemFilter {
  readonly #path: string;
  readonly #file: string;
  readonly #levels: Level[] = [];
  /** The depth inside a value that is being copied or passed over whole. */
  #depth = 0;
  #isCopying = false;
  #isInString = false;
  #isEscaped = false;
  /** The last string at a level, with its quotes. */
  #key: number[] = [];
  /** The path of the value that comes next. */
  #next: string | undefined;
  #hasItems = false;
  #awaitsItem = false;
  #isFound = false;
  readonly #others = new Set<string>();

  constructor(path: string, file: string) {
    this.#path = path;
    this.#file = file;
  }

  filter(piece: Uint8Array): Uint8Array {
    const output = new Uint8Array(piece.length + 1);
    let end = 0;
    for (let at = 0; at < piece.length; ) {
      if (this.#depth > 0 && !this.#awaitsItem) {
        const stop = this.#passValue(piece, at);
        const inner = piece.subarray(at, this.#depth === 0 ? stop - 1 : stop);
        const kept = this.#isCopying ? inner : inner.filter((byte) => byte === LINE_FEED || byte === CARRIAGE_RETURN);
        output.set(kept, end);
        end += kept.length;
        at = stop;
      } else if (this.#awaitsItem && piece[at] > SPACE) {
        if (piece[at] !== CLOSE_BRACKET && this.#hasItems) output[end++] = COMMA;
        this.#hasItems ||= piece[at] !== CLOSE_BRACKET;
        this.#awaitsItem = false;
      } else {
        const byte = piece[at++];
        if (byte === LINE_FEED || byte === CARRIAGE_RETURN) output[end++] = byte;
        else this.#see(byte);
      }
    }
    return output.subarray(0, end);
  }

  /** The end of the array, unless the text ends among its items, which the scanner will report with the line. */
  finish(): Uint8Array {
    if (this.#depth > 0 && this.#isCopying && !this.#awaitsItem) return new Uint8Array(0);
    if (this.#depth > 0 || this.#levels.length > 0 || this.#isInString) {
      throw new Error(`${this.#file}: the JSON never ends. The file may have been cut short.`);
    }
    if (this.#isFound || this.#key.length + this.#others.size === 0) return Uint8Array.of(CLOSE_BRACKET);
    const others = this.#others.size === 0 ? "" : ` It has ${listNames([...this.#others])}.`;
    throw new Error(`${this.#file}: there is nothing at ${quoted(this.#path)}, which the at option names.${others}`);
  }

  /** The position after the bracket that closes the current value, or else the piece's end. */
  #passValue(piece: Uint8Array, from: number): number {
    let [at, depth, isInString] = [from + Number(this.#isEscaped), this.#depth, this.#isInString];
    while (at < piece.length && depth > 0) {
      const byte = piece[at++];
      if (byte === QUOTE) isInString = !isInString;
      else if (byte < OPEN_BRACKET) continue;
      else if (isInString) at += Number(byte === BACKSLASH);
      else if (byte === OPEN_BRACE || byte === OPEN_BRACKET) depth++;
      else if (byte === CLOSE_BRACE || byte === CLOSE_BRACKET) depth--;
    }
    [this.#isEscaped, this.#depth, this.#isInString] = [at > piece.length, depth, isInString];
    if (depth === 0 && this.#isCopying && piece[at - 1] !== CLOSE_BRACKET) throw this.#unbalanced();
    return Math.min(at, piece.length);
  }

  #see(byte: number): void {
    if (this.#isInString) {
      if (this.#key.length < LONGEST_KEY) this.#key.push(byte);
      this.#isInString = this.#isEscaped || byte !== QUOTE;
      this.#isEscaped = !this.#isEscaped && byte === BACKSLASH;
    } else if (byte === CLOSE_BRACE || byte === CLOSE_BRACKET) {
      if (this.#levels.pop()?.isObject !== (byte === CLOSE_BRACE)) throw this.#unbalanced();
    } else if (byte === COLON) {
      this.#next = (this.#levels.at(-1)?.prefix ?? "") + this.#keyText();
    } else if (byte > SPACE && byte !== COMMA && byte !== END_OF_FILE) {
      this.#enter(byte, this.#next);
      this.#next = undefined;
    }
  }

  /** Meets a byte that may start a value, which is a member's if it has a `path`. */
  #enter(byte: number, path: string | undefined): void {
    const isContainer = byte === OPEN_BRACE || byte === OPEN_BRACKET;
    if (path === this.#path) {
      if (byte !== OPEN_BRACKET && byte !== LETTER_N) {
        throw new Error(
          `${this.#file}: the value at ${quoted(path)} is not an array. Give the at option the path of one.`,
        );
      }
      this.#isFound = true;
      this.#isCopying = this.#awaitsItem = isContainer;
      this.#depth = Number(isContainer);
    } else if (isContainer && (path === undefined || this.#path.startsWith(`${path}.`))) {
      const prefix = path === undefined ? (this.#levels.at(-1)?.prefix ?? "") : `${path}.`;
      if (this.#levels.push({ isObject: byte === OPEN_BRACE, prefix }) <= MOST_LEVELS) return;
      throw new Error(`${this.#file}: the JSON is nested more than ${MOST_LEVELS} deep.`);
    } else if (isContainer) {
      if (this.#others.size < MOST_LISTED) this.#others.add(path as string);
      [this.#isCopying, this.#depth] = [false, 1];
    } else if (byte === QUOTE) {
      [this.#isInString, this.#key] = [true, [byte]];
    }
  }

  #keyText(): string {
    const text = new TextDecoder().decode(Uint8Array.from(this.#key));
    try {
      return JSON.parse(text);
    } catch {
      return text;
    }
  }

  #unbalanced(): Error {
    return new Error(`${this.#file}: the JSON is not valid, since its brackets do not match.`);
  }
}

export function* itemsAt(pieces: Iterable<Uint8Array>, path: string, file: string): Generator<Uint8Array> {
  const items = new ItemFilter(path, file);
  yield Uint8Array.of(OPEN_BRACKET);
  for (const piece of pieces) yield items.filter(piece);
  yield items.finish();
}
