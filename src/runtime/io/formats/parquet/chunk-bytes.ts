import type { Arena } from "../columnar/arena.ts";
import type { ByteSource } from "../columnar/byte-source.ts";
import type { Chunk } from "./footer.ts";

/** A read costs as much as copying tens of kilobytes, so small pages and their headers are read together. */
const READ_AHEAD = 192 << 10;

/** The bytes of one column chunk, read from front to back. */
export class ChunkBytes {
  readonly source: ByteSource;
  readonly #end: number;
  readonly #arena: Arena;
  #window: Uint8Array = new Uint8Array(0);
  #windowStart = 0;

  constructor(source: ByteSource, { start, size }: Chunk, arena: Arena) {
    this.source = source;
    this.#end = start + size;
    this.#arena = arena;
  }

  /** At least `length` bytes, which last until the next call. */
  peek(position: number, length: number): Uint8Array {
    const held = this.#heldAt(position);
    if (held.length >= length) return held;
    const left = this.#end - position;
    // A large chunk tends to start with a large dictionary, which is read later, if at all.
    const size = Math.max(length, this.#window.length === 0 && left > READ_AHEAD ? 0 : Math.min(READ_AHEAD, left));
    this.source.check(position, size);
    this.#arena.reset();
    this.#window = this.#fill(position, held, this.#arena.take(Uint8Array, size));
    this.#windowStart = position;
    return this.#window;
  }

  /** Bytes that must not be changed, and that last until the next `peek`. Any that need room take it in `spare`. */
  view(position: number, length: number, spare: Arena): Uint8Array {
    const held = this.#heldAt(position);
    return held.length >= length ? held.subarray(0, length) : this.copy(position, length, spare);
  }

  copy(position: number, length: number, arena: Arena): Uint8Array {
    return this.#fill(position, this.#heldAt(position).subarray(0, length), arena.take(Uint8Array, length));
  }

  #heldAt(position: number): Uint8Array {
    return this.#window.subarray(position < this.#windowStart ? this.#window.length : position - this.#windowStart);
  }

  #fill(position: number, held: Uint8Array, target: Uint8Array): Uint8Array {
    target.set(held);
    this.source.fill(position + held.length, target.subarray(held.length));
    return target;
  }
}
