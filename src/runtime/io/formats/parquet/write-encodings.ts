import type { ByteWriter } from "hyparquet-writer";
import { viewOf } from "../../../vector/arrays.ts";
import type { BytesVector } from "../../../vector/batch.ts";
import { copyBytes } from "../../../vector/text.ts";
import { viewAs } from "../columnar/arena.ts";
import type { Values } from "./physical.ts";

/** Shorter runs of one value are cheaper packed. */
const LEAST_RUN = 32;
/** Packed values come in groups of this many. */
const GROUP = 8;

type Integers = Uint8Array | Int32Array;

/** Makes room for `size` more bytes, and gives their place. */
function claim(page: ByteWriter, size: number): number {
  page.ensure(size);
  page.offset += size;
  page.index += size;
  return page.index - size;
}

/** `width` is at most 24. The last group is filled with zeros. */
function writeBits(page: ByteWriter, values: Integers, width: number): void {
  const size = Math.ceil(values.length / GROUP) * width;
  const start = claim(page, size);
  const bytes = new Uint8Array(page.buffer, start, size);
  let [at, bits, held] = [0, 0, 0];
  for (let index = 0; index < values.length; index++) {
    bits |= values[index] << held;
    for (held += width; held >= 8; held -= 8) {
      bytes[at++] = bits;
      bits >>>= 8;
    }
  }
  bytes.fill(0, at).fill(bits, at, at + 1);
}

function writePacked(page: ByteWriter, values: Integers, width: number): void {
  if (values.length === 0) return;
  page.appendVarInt(Math.ceil(values.length / GROUP) * 2 + 1);
  writeBits(page, values, width);
}

/** The hybrid of runs and packed bits that levels and dictionary codes take. */
export function writeHybrid(page: ByteWriter, values: Integers, width: number): void {
  let written = 0;
  for (let start = 0; start < values.length; ) {
    let end = start + 1;
    while (end < values.length && values[end] === values[start]) end++;
    if (end - start < LEAST_RUN) {
      start += GROUP;
      continue;
    }
    writePacked(page, values.subarray(written, start), width);
    page.appendVarInt((end - start) * 2);
    for (let shift = 0; shift < width; shift += 8) page.appendUint8(values[start] >>> shift);
    written = start = end;
  }
  writePacked(page, values.subarray(written), width);
}

function writeByteArrays(page: ByteWriter, { bytes, starts, ends }: BytesVector, from: number, to: number): void {
  let size = 0;
  for (let index = from; index < to; index++) size += 4 + ends[index] - starts[index];
  let at = claim(page, size);
  const [source, target] = [viewOf(bytes), page.view];
  for (let index = from; index < to; index++) {
    target.setInt32(at, ends[index] - starts[index], true);
    at = copyBytes(source, starts[index], ends[index], target, at + 4);
  }
}

export function writePlain(page: ByteWriter, values: Values, from: number, to: number): void {
  if ("starts" in values) writeByteArrays(page, values, from, to);
  else if (values instanceof Uint8Array) writeBits(page, values.subarray(from, to), 1);
  else page.appendBytes(viewAs(Uint8Array, values.subarray(from, to)));
}
