import { viewOf } from "../../../vector/arrays.ts";
import { ensure } from "../columnar/byte-source.ts";
import { textOf } from "../columnar/bytes.ts";

/** A table in a FlatBuffer, whose fields go by their order in Arrow's `.fbs` files. Reading out of bounds throws. */
export class FlatTable {
  readonly bytes: Uint8Array;
  readonly #view: DataView;
  readonly #at: number;

  /** Follows the offset that is at `pointer`. A buffer starts with the one to its root. */
  constructor(bytes: Uint8Array, pointer = 0) {
    this.bytes = bytes;
    this.#view = viewOf(bytes);
    this.#at = pointer + this.#view.getUint32(pointer, true);
  }

  /** Where a field is, or 0 if it is left out. */
  position(field: number): number {
    const layout = this.#at - this.#view.getInt32(this.#at, true);
    const offset =
      4 + 2 * field < this.#view.getUint16(layout, true) ? this.#view.getUint16(layout + 4 + 2 * field, true) : 0;
    return offset && this.#at + offset;
  }

  integer(field: number, width: 1 | 2 | 4 | 8, fallback = 0): number {
    const at = this.position(field);
    if (at === 0) return fallback;
    if (width === 8) return this.longAt(at);
    return width === 1 ? this.#view.getInt8(at) : this.#view[width === 2 ? "getInt16" : "getInt32"](at, true);
  }

  longAt(position: number): number {
    return this.#view.getInt32(position + 4, true) * 2 ** 32 + this.#view.getUint32(position, true);
  }

  table(field: number): FlatTable | undefined {
    const at = this.position(field);
    return at === 0 ? undefined : new FlatTable(this.bytes, at);
  }

  /** The position of each item of a vector. */
  items(field: number, width: number): number[] {
    const { start, length } = this.#vector(field, width);
    return Array.from({ length }, (_, index) => start + index * width);
  }

  tables(field: number): FlatTable[] {
    return this.items(field, 4).map((pointer) => new FlatTable(this.bytes, pointer));
  }

  text(field: number): string {
    const { start, length } = this.#vector(field, 1);
    return textOf(this.bytes.subarray(start, start + length));
  }

  #vector(field: number, width: number): { start: number; length: number } {
    const pointer = this.position(field);
    if (pointer === 0) return { start: 0, length: 0 };
    const start = pointer + this.#view.getUint32(pointer, true) + 4;
    const length = this.#view.getUint32(start - 4, true);
    ensure(start + length * width <= this.bytes.length, "it is damaged (its metadata is cut short)");
    return { start, length };
  }
}
