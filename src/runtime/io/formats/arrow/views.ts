import { viewOf } from "../../../vector/arrays.ts";
import { copyBytes } from "../../../vector/text.ts";
import { type Arena, viewAs } from "../columnar/arena.ts";
import { Damage } from "../columnar/byte-source.ts";
import type { BytesColumn } from "../columnar/column.ts";

const LONGEST_INLINE = 12;
const BAD_VIEW = "it is damaged (a string lies outside its buffer)";

/** Points each row into its own view, or past all views if it is long. Gives the size of the two together. */
function placeRows(
  words: Int32Array,
  nulls: Uint8Array | undefined,
  bufferAt: (index: number) => Uint8Array,
  starts: Int32Array,
  ends: Int32Array,
): number {
  let [size, bufferIndex, bufferLength] = [words.length * 4, -1, 0];
  for (let row = 0; row < starts.length; row++) {
    const length = nulls !== undefined && nulls[row] === 1 ? 0 : words[row * 4] >>> 0;
    const start = length <= LONGEST_INLINE ? row * 16 + 4 : size;
    starts[row] = start;
    ends[row] = start + length;
    if (length <= LONGEST_INLINE) continue;
    if (words[row * 4 + 2] !== bufferIndex) {
      bufferIndex = words[row * 4 + 2];
      bufferLength = bufferIndex < 0 ? 0 : bufferAt(bufferIndex).length;
    }
    if ((words[row * 4 + 3] >>> 0) + length > bufferLength) throw new Damage(BAD_VIEW);
    size += length;
  }
  return size;
}

/**
 * A view is four words: a length, then either the value itself, or its first bytes, a buffer and an offset. Short values
 * stay where they are, and long ones are copied after them.
 */
export function viewedBytes(
  views: Uint8Array,
  nulls: Uint8Array | undefined,
  bufferAt: (index: number) => Uint8Array,
  arena: Arena,
): BytesColumn {
  const words = viewAs(Int32Array, views);
  const length = words.length / 4;
  const [starts, ends] = [arena.take(Int32Array, length), arena.take(Int32Array, length)];
  const size = placeRows(words, nulls, bufferAt, starts, ends);
  if (size === views.length) return { kind: "bytes", length, bytes: views, starts, ends };
  if (size >= 2 ** 31) throw new Damage("it is damaged, or some rows together hold more than 2 GB");

  const bytes = arena.take(Uint8Array, size);
  bytes.set(views);
  const [copiedWords, target] = [viewAs(Int32Array, bytes), viewOf(bytes)];
  let [buffer, bufferIndex] = [target, -1];
  for (let row = 0; row < length; row++) {
    const count = ends[row] - starts[row];
    if (count <= LONGEST_INLINE) continue;
    if (words[row * 4 + 2] !== bufferIndex) {
      bufferIndex = words[row * 4 + 2];
      buffer = viewOf(bufferAt(bufferIndex));
    }
    copyBytes(buffer, words[row * 4 + 3], words[row * 4 + 3] + count, target, starts[row]);
    for (let word = 0; word < 4; word++) copiedWords[row * 4 + word] = 0;
  }
  return { kind: "bytes", length, bytes, starts, ends };
}
