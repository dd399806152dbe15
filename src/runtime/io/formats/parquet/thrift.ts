// Thrift's compact protocol. The library's parser is several times slower, most of all before it is warm, and trusts
// the length of a list.
import { ensure } from "../columnar/byte-source.ts";

/** A struct of parquet.thrift, by field number. Integers of every width are numbers. */
// biome-ignore lint/suspicious/noExplicitAny: each field has its own type, which the code that names it knows
export type Thrift = Record<`field_${number}`, any>;

const [STOP, TRUE, FALSE, BYTE, SHORT, INT, LONG, DOUBLE, BINARY, LIST, SET, MAP, STRUCT] = Array(13).keys();
const KEYS = Array.from({ length: 32 }, (_, id) => `field_${id}` as const);
const DEEPEST = 32;
const DAMAGED = "it is damaged (its metadata cannot be parsed)";

class Parser {
  readonly bytes: Uint8Array;
  /** From this depth on, a struct in a list is left as its bytes. */
  readonly lazyDepth: number;
  at = 0;

  constructor(bytes: Uint8Array, lazyDepth: number) {
    this.bytes = bytes;
    this.lazyDepth = lazyDepth;
  }

  byte(): number {
    ensure(this.at < this.bytes.length, DAMAGED);
    return this.bytes[this.at++];
  }

  varint(): number {
    let value = 0;
    for (let unit = 1; ; unit *= 128) {
      const byte = this.byte();
      value += (byte & 127) * unit;
      if (byte < 128) return value;
    }
  }

  integer(): number {
    const zigzag = this.varint();
    return zigzag % 2 === 0 ? zigzag / 2 : -(zigzag + 1) / 2;
  }

  run(length: number): Uint8Array {
    ensure(length <= this.bytes.length - this.at, DAMAGED);
    this.at += length;
    return this.bytes.subarray(this.at - length, this.at);
  }

  /** Each item takes at least a byte, so a false length runs out of bytes before it runs out of memory. */
  list(depth: number): unknown[] {
    const header = this.byte();
    const length = header >> 4 === 15 ? this.varint() : header >> 4;
    const items = [];
    while (items.length < length) items.push(this.item(header & 15, depth));
    return items;
  }

  item(type: number, depth: number): unknown {
    if (type === TRUE || type === FALSE) return this.byte() === TRUE;
    if (type !== STRUCT || depth < this.lazyDepth) return this.value(type, depth);
    const start = this.at;
    this.skip(type, depth);
    return this.bytes.subarray(start, this.at);
  }

  skip(type: number, depth: number): void {
    ensure(depth < DEEPEST, DAMAGED);
    if (type === INT || type === LONG) {
      while (this.byte() >= 128);
    } else if (type === BINARY) {
      const length = this.varint();
      this.at += length;
    } else if (type === STRUCT) {
      for (let header = this.byte(); (header & 15) !== STOP; header = this.byte()) {
        if (header >> 4 === 0) this.varint();
        this.skip(header & 15, depth + 1);
      }
    } else if (type === LIST) {
      const header = this.byte();
      const length = header >> 4 === 15 ? this.varint() : header >> 4;
      for (let index = 0; index < length; index++) this.skip(Math.max(header & 15, BYTE), depth + 1);
    } else this.value(type, depth);
  }

  value(type: number, depth: number): unknown {
    if (type === INT || type === LONG || type === SHORT) return this.integer();
    if (type === BINARY) return this.run(this.varint());
    if (type === TRUE || type === FALSE) return type === TRUE;
    if (type === BYTE) return (this.byte() << 24) >> 24;
    // Only statistics that are not used have one.
    if (type === DOUBLE) return this.run(8);
    ensure(depth < DEEPEST && type !== MAP && type >= LIST && type <= STRUCT, DAMAGED);
    return type === LIST || type === SET ? this.list(depth + 1) : this.struct(depth + 1);
  }

  struct(depth: number): Thrift {
    const struct: Thrift = {};
    for (let id = 0, header = this.byte(); (header & 15) !== STOP; header = this.byte()) {
      id = header >> 4 === 0 ? this.integer() : id + (header >> 4);
      const value = this.value(header & 15, depth);
      if (id >= 0 && id < KEYS.length) struct[KEYS[id]] = value;
    }
    return struct;
  }
}

/** The struct that `bytes` start with, and its length. */
export function readThrift(bytes: Uint8Array, lazyDepth = Infinity): { value: Thrift; length: number } {
  const parser = new Parser(bytes, lazyDepth);
  return { value: parser.struct(0), length: parser.at };
}
