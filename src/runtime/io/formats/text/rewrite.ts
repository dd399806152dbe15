// The scanners know delimiters of one byte, and JSON whose rows are at the top. Other files are rewritten into such
// text as they are decoded. Line breaks are kept, so that line numbers stay true.
import { itemsAt } from "./nested-items.ts";

export type Rewrite = { readonly delimiter: string; readonly bytes: Uint8Array } | { readonly at: string };

/** ASCII's unit separator, which takes the place of a delimiter that the scanner cannot look for. */
export const STAND_IN = "\x1f";

const STAND_IN_BYTE = 0x1f;

export const needsStandIn = (delimiter: string): boolean => delimiter === "\0" || delimiter > "\x7f";

export const withDelimiter = (text: string, delimiter: string): string => text.replaceAll(STAND_IN, () => delimiter);

function* withStandIn(pieces: Iterable<Uint8Array>, delimiter: Uint8Array, path: string): Generator<Uint8Array> {
  // How much of the delimiter has just passed. In UTF-8 its first byte is unlike its others, so no match starts inside.
  let matched = 0;
  for (const piece of pieces) {
    if (piece.includes(STAND_IN_BYTE)) {
      throw new Error(`${path}: the text has the control character U+001F, which cannot be read with this delimiter.`);
    }
    const output = new Uint8Array(matched + piece.length);
    output.set(delimiter.subarray(0, matched));
    let end = matched;
    for (let at = 0; at < piece.length; at++) {
      const byte = piece[at];
      output[end++] = byte;
      matched = byte === delimiter[matched] ? matched + 1 : Number(byte === delimiter[0]);
      if (matched < delimiter.length) continue;
      end -= matched;
      output[end++] = STAND_IN_BYTE;
      matched = 0;
    }
    yield output.subarray(0, end - matched);
  }
  yield delimiter.subarray(0, matched);
}

export function rewritten(pieces: Iterable<Uint8Array>, rewrite: Rewrite, path: string): Generator<Uint8Array> {
  return "at" in rewrite ? itemsAt(pieces, rewrite.at, path) : withStandIn(pieces, rewrite.bytes, path);
}
