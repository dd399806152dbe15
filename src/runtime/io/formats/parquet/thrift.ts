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
  at = 0;

  constructor(bytes: Uint8Array) {
    this.bytes = bytes;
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
    return type === TRUE || type === FALSE ? this.byte() === TRUE : this.value(type, depth);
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
export function readThrift(bytes: Uint8Array): { value: Thrift; length: number } {
  const parser = new Parser(bytes);
  return { value: parser.struct(0), length: parser.at };
}
