import { ensure } from "../columnar/byte-source.ts";

/** A table in a FlatBuffer, whose fields go by their order in Arrow's `.fbs` files. Reading out of bounds throws. */
export class FlatTable {
  readonly bytes: Buffer;
  readonly #at: number;

  /** Follows the offset that is at `pointer`. A buffer starts with the one to its root. */
  constructor(bytes: Buffer, pointer = 0) {
    this.bytes = bytes;
    this.#at = pointer + bytes.readUint32LE(pointer);
  }

  /** Where a field is, or 0 if it is left out. */
  position(field: number): number {
    const layout = this.#at - this.bytes.readInt32LE(this.#at);
    const offset =
      4 + 2 * field < this.bytes.readUint16LE(layout) ? this.bytes.readUint16LE(layout + 4 + 2 * field) : 0;
    return offset && this.#at + offset;
  }

  integer(field: number, width: 1 | 2 | 4 | 8, fallback = 0): number {
    const at = this.position(field);
    if (at === 0) return fallback;
    return width === 8 ? this.longAt(at) : this.bytes.readIntLE(at, width);
  }

  longAt(position: number): number {
    return this.bytes.readInt32LE(position + 4) * 2 ** 32 + this.bytes.readUint32LE(position);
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
    return this.bytes.toString("utf8", start, start + length);
  }

  #vector(field: number, width: number): { start: number; length: number } {
    const pointer = this.position(field);
    if (pointer === 0) return { start: 0, length: 0 };
    const start = pointer + this.bytes.readUint32LE(pointer) + 4;
    const length = this.bytes.readUint32LE(start - 4);
    ensure(start + length * width <= this.bytes.length, "it is damaged (its metadata is cut short)");
    return { start, length };
  }
}
