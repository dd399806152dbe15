import { RowWriter, type Write } from "./writer.ts";

const BLOCK = 8192;

/** Taken while in use, so that a getter that encodes another value, or a write that fails, does no harm. */
let idle: RowWriter | undefined;

/** Writes one row. Memory for each would cost more than the encoding, so small rows share a block, as Buffers do. */
export function writePooled(write: Write, value: unknown): Uint8Array {
  // A block is empty if its buffer was transferred to another thread.
  const out = idle !== undefined && idle.bytes.length > 0 ? idle : new RowWriter(BLOCK);
  idle = undefined;
  const { end: start, buffer } = out;
  write(out, value);
  const size = out.end - start;
  if (out.buffer !== buffer) return out.bytes.slice(start, out.end);
  if (out.end + 2 * size <= BLOCK) idle = out;
  return new Uint8Array(buffer, start, size);
}
