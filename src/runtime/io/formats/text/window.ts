import { END_OF_FILE, LINE_FEED } from "./ascii.ts";
import type { ByteSource } from "./file.ts";

export const RECORD_LIMIT = 64 << 20;

/** Small enough for the text and its marks to stay in the processor's cache from one pass to the next. */
const USUAL_CAPACITY = 192 << 10;
const PAGE_BYTES = 64 << 10;
/** The memory before this is free for a scanner's tables. */
const TEXT_AT = 512;
/** Zeros after the text, so that a scanner may look past its end. */
const PADDING = 256;

/** WebAssembly memory for some text, and for what is found in it. It never grows, since that slows every typed array. */
export class Arena {
  readonly capacity: number;
  readonly memory: WebAssembly.Memory;
  readonly bytes: Buffer;
  /** Where values that had to be rewritten go. One byte of Windows-1252 can take three in UTF-8. */
  readonly scratchAt: number;
  /** Where a scanner's results go. Pages that are never touched cost nothing. */
  readonly resultsAt: number;

  constructor(capacity: number) {
    this.capacity = capacity;
    this.scratchAt = TEXT_AT + capacity + PADDING;
    this.resultsAt = this.scratchAt + 3 * capacity;
    const size = this.resultsAt + 12 * (capacity + PADDING);
    this.memory = new WebAssembly.Memory({ initial: Math.ceil(size / PAGE_BYTES) });
    this.bytes = Buffer.from(this.memory.buffer);
  }
}

const idleArenas: Arena[] = [];

/** The part of a file that is in memory: `bytes[start..end]`. It always follows a line break, and ends with one at last. */
export class TextWindow {
  arena: Arena = idleArenas.pop() ?? new Arena(USUAL_CAPACITY);
  /** A scanner moves this past the records that it has taken. */
  start = TEXT_AT;
  end = TEXT_AT;
  /** Whether the file has no more. */
  isLast = false;
  /** A position in memory, plus this, is an offset in the file. */
  origin: number;
  readonly #source: ByteSource;

  constructor(source: ByteSource, offset: number) {
    this.#source = source;
    this.origin = offset - TEXT_AT;
    this.arena.bytes[TEXT_AT - 1] = LINE_FEED;
  }

  get offset(): number {
    return this.origin + this.start;
  }

  /** Reads about `wanted` more bytes. False if the text that is left already passes the limit on a record's size. */
  extend(wanted: number): boolean {
    const left = this.end - this.start;
    if (left > RECORD_LIMIT) return false;
    const old = this.arena;
    if (left * 2 > old.capacity && old.capacity <= RECORD_LIMIT) {
      this.arena = new Arena(Math.min(old.capacity * 4, RECORD_LIMIT + USUAL_CAPACITY));
    }
    const { bytes, capacity } = this.arena;
    old.bytes.copy(bytes, TEXT_AT, this.start, this.end);
    if (old !== this.arena) release(old);
    this.origin += this.start - TEXT_AT;
    this.start = TEXT_AT;
    // Reading at least as much again keeps the rescans of a long record linear in all.
    const length = Math.min(capacity - left, Math.max(left, Math.min(wanted, USUAL_CAPACITY)));
    const count = this.#source.read(bytes, TEXT_AT + left, length);
    this.end = TEXT_AT + left + count;
    this.isLast = count === 0;
    bytes[TEXT_AT - 1] = LINE_FEED;
    while (this.isLast && bytes[this.end - 1] === END_OF_FILE) this.end--;
    if (this.isLast && bytes[this.end - 1] !== LINE_FEED) bytes[this.end++] = LINE_FEED;
    bytes.fill(0, this.end, this.end + PADDING - 1);
    return true;
  }

  close(): void {
    this.#source.close();
    release(this.arena);
  }
}

function release(arena: Arena): void {
  if (arena.capacity === USUAL_CAPACITY) idleArenas.push(arena);
}
