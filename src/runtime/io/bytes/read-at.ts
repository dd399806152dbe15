// Every format reads its bytes through `readAt`, on any thread, whether they are on a disk, in memory or were fetched.
import type { ByteRange, InputFile, OpenInput, Part } from "../../plan/input.ts";
import { readDisk } from "./disk.ts";
import { NotAtHand } from "./errors.ts";

/** The last part that starts at or before `position`. */
function partAt(parts: readonly Part[], position: number): number {
  let [low, high] = [-1, parts.length - 1];
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if (parts[middle].start <= position) low = middle;
    else high = middle - 1;
  }
  return low;
}

/** Copies up to the first gap. */
function readParts(parts: readonly Part[], target: Uint8Array, position: number): number {
  let count = 0;
  for (let index = partAt(parts, position); index in parts && count < target.length; index++) {
    const from = position + count - parts[index].start;
    if (from < 0) break;
    const bytes = parts[index].bytes.subarray(from, from + target.length - count);
    target.set(bytes, count);
    count += bytes.length;
  }
  return count;
}

/** Fills `target` from `position` on, and gives the number of bytes, which falls short only at the file's end. */
export function readAt(file: InputFile, target: Uint8Array, position: number): number {
  const { storage, size, hasEnded } = file;
  const end = Math.min(position + target.length, size);
  if (position === Infinity) throw new NotAtHand({ start: 0, end });
  if (end <= position) return 0;
  const wanted = target.subarray(0, end - position);
  // Asked before the read, since the last bytes may arrive in between.
  const mayFallShort = hasEnded !== undefined && Atomics.load(hasEnded, 0) === 1;
  const count =
    "parts" in storage ? readParts(storage.parts, wanted, position) : readDisk(file, storage, wanted, position);
  if (count < wanted.length && !mayFallShort) throw new NotAtHand({ start: position, end });
  return count;
}

/** How many bytes from `position` on can be read without a gap. */
export function lengthAtHand({ storage, size }: InputFile, position: number): number {
  const part = "parts" in storage ? storage.parts[partAt(storage.parts, position)] : undefined;
  const isSparse = part !== undefined && "parts" in storage && storage.isSparse;
  return (isSparse ? part.start + part.bytes.length : size) - position;
}

export const EVERYTHING: ByteRange = { start: 0, end: Infinity };

/** Runs the synchronous `read`, and again after loading any bytes that it missed. */
export async function loadingAsNeeded<Result>(input: OpenInput, read: (file: InputFile) => Result): Promise<Result> {
  for (;;) {
    try {
      return read(input.file);
    } catch (error) {
      if (!(error instanceof NotAtHand)) throw error;
      await input.load(error.range);
    }
  }
}
