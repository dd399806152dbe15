import { gzipSync } from "#platform/zlib";
import type { Arena } from "../columnar/arena.ts";
import { nodeZlib } from "../columnar/bytes.ts";
import { kernel } from "../columnar/kernels.ts";
import { portableZstd } from "./zstd-compress.ts";

/** The result may lie in `arena`. */
type Compress = (input: Uint8Array, arena: Arena) => Uint8Array;

export interface Compression {
  /** As the footer spells it. */
  readonly codec: "SNAPPY" | "ZSTD" | "GZIP" | "UNCOMPRESSED";
  readonly compress: Compress;
}

const SNAPPY_BLOCK = 1 << 16;
const SNAPPY_TABLE = 1 << 14;
const snappyBound = (size: number): number => 32 + Math.ceil((size * 7) / 6);

export function varint(value: number): number[] {
  return value < 128 ? [value] : [(value & 127) | 128, ...varint(value >>> 7)];
}

const snappy: Compress = (input, arena) => {
  const [output, table] = [arena.take(Uint8Array, snappyBound(input.length)), arena.take(Uint16Array, SNAPPY_TABLE)];
  const length = varint(input.length);
  output.set(length);
  let size = length.length;
  for (let from = 0; from < input.length; from += SNAPPY_BLOCK) {
    const block = input.subarray(from, from + SNAPPY_BLOCK);
    const room = output.subarray(size, size + snappyBound(block.length));
    size += kernel("snappyBlock", [room, table.fill(0), block], block.length);
  }
  return output.subarray(0, size);
};

/** Node has its own from 22.15 on, which is faster. */
const zstd: Compress = (input) => (nodeZlib()?.zstdCompressSync ?? portableZstd)(input);

const COMPRESSIONS = new Map<unknown, Compression>([
  ["snappy", { codec: "SNAPPY", compress: snappy }],
  ["zstd", { codec: "ZSTD", compress: zstd }],
  ["gzip", { codec: "GZIP", compress: gzipSync }],
  ["none", { codec: "UNCOMPRESSED", compress: (input) => input }],
]);

export function compressionNamed(name: unknown = "snappy"): Compression {
  const names = [...COMPRESSIONS.keys()];
  if (names.includes(name)) return COMPRESSIONS.get(name) as Compression;
  const choices = names.map((each) => JSON.stringify(each)).join(", ");
  throw new TypeError(`The compression option for Parquet takes one of ${choices}, but got ${JSON.stringify(name)}.`);
}
