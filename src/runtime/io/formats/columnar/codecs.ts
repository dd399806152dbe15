import { gunzipSync } from "#platform/zlib";
import { viewOf } from "../../../vector/arrays.ts";
import type { Arena } from "./arena.ts";
import { ensure } from "./byte-source.ts";
import { nodeZlib } from "./bytes.ts";
import { inReach, kernel } from "./kernels.ts";
import { unzstd } from "./zstd/decompress.ts";

export type Codec = "snappy" | "gzip" | "brotli" | "zstd" | "lz4" | "lz4Hadoop" | "lz4Frame";

interface Decompressor {
  /** No valid input grows by more than this, so a size that claims more is refused before it is allocated. */
  readonly bestRatio: number;
  /** Gives the number of bytes written, or less than 0. */
  run(input: Uint8Array, output: Uint8Array, arena: Arena): number;
}

const LZ4_FRAME_MAGIC = 0x184d2204;

function library(bestRatio: number, inflate: (input: Uint8Array, size: number) => Uint8Array): Decompressor {
  return {
    bestRatio,
    run(input, output) {
      const bytes = inflate(input, output.length);
      output.set(bytes);
      return bytes.length;
    },
  };
}

const inOnePiece = (size: number) => ({ maxOutputLength: size, chunkSize: Math.max(size + 1, 64) });

function unbrotli(input: Uint8Array, size: number): Uint8Array {
  const zlib = nodeZlib();
  ensure(zlib, "it is compressed with Brotli, which needs Node.js; use snappy, zstd or gzip");
  return zlib.brotliDecompressSync(input, inOnePiece(size));
}

function snappy(input: Uint8Array, output: Uint8Array): number {
  const body = input.subarray(input.findIndex((byte) => byte < 128) + 1);
  return kernel("snappy", [output, body], output.length, body.length);
}

/** Appends a block to the `written` bytes of `output`, and gives their new number. */
function lz4Block(block: Uint8Array, output: Uint8Array, written: number): number {
  return kernel("lz4", [output, block], output.length, block.length, written);
}

/** Blocks that each follow two sizes. Some writers gave this codec's name to one bare block. */
function lz4Hadoop(input: Uint8Array, output: Uint8Array): number {
  let written = 0;
  for (let at = 0; at + 8 <= input.length && written >= 0; ) {
    const end = at + 8 + viewOf(input).getUint32(at + 4);
    written = end <= input.length ? lz4Block(input.subarray(at + 8, end), output, written) : -1;
    at = end;
  }
  return written === output.length ? written : lz4Block(input, output, 0);
}

function lz4Frame(input: Uint8Array, output: Uint8Array): number {
  const view = viewOf(input);
  if (view.getUint32(0, true) !== LZ4_FRAME_MAGIC) return -1;
  const [hasDictionary, hasSize, hasChecksums] = [1, 8, 16].map((flag) => (input[4] & flag) !== 0);
  let at = 7 + (hasSize ? 8 : 0) + (hasDictionary ? 4 : 0);
  let written = 0;
  for (let header = view.getInt32(at, true); header !== 0 && written >= 0; header = view.getInt32(at, true)) {
    const block = input.subarray(at + 4, at + 4 + (header & 0x7fffffff));
    // The sign bit marks a block that is stored as it is.
    if (header < 0) output.set(block, written);
    written = header < 0 ? written + block.length : lz4Block(block, output, written);
    at += 4 + block.length + (hasChecksums ? 4 : 0);
  }
  return written;
}

/** For codecs that call a kernel for each block, so that the arrays are copied at most once. */
function inBlocks(run: (input: Uint8Array, output: Uint8Array) => number): Decompressor["run"] {
  return (input, output) => inReach([output, input], 1, ([nearOutput, nearInput]) => run(nearInput, nearOutput));
}

const DECOMPRESSORS: Record<Codec, Decompressor> = {
  snappy: { bestRatio: 22, run: snappy },
  lz4: { bestRatio: 256, run: (input, output) => lz4Block(input, output, 0) },
  lz4Hadoop: { bestRatio: 256, run: inBlocks(lz4Hadoop) },
  lz4Frame: { bestRatio: 256, run: inBlocks(lz4Frame) },
  gzip: library(1032, (input, size) => gunzipSync(input, inOnePiece(size))),
  brotli: library(2 ** 21, unbrotli),
  zstd: { bestRatio: 2 ** 15, run: unzstd },
};

export function checkSizes(codec: Codec | undefined, compressed: number, size: number): void {
  const most = codec ? compressed * DECOMPRESSORS[codec].bestRatio : compressed;
  ensure(size >= 0 && size <= most, "it is damaged (a size is impossible)");
}

/** Takes `input` to its `size` bytes. */
export function decompress(codec: Codec, input: Uint8Array, size: number, arena: Arena): Uint8Array {
  const output = arena.take(Uint8Array, size);
  const written = size === 0 ? 0 : DECOMPRESSORS[codec].run(input, output, arena);
  ensure(written === size, `it is damaged (its ${codec} data does not decompress)`);
  return output;
}
