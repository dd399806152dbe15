import { BACKSLASH, QUOTE } from "../text/ascii.ts";

const LETTER_U = 0x75;
const ESCAPED: Readonly<Record<number, number>> = { 98: 8, 102: 12, 110: 10, 114: 13, 116: 9 };

function codeUnitAt(bytes: Uint8Array, from: number): number {
  let unit = 0;
  // A hexadecimal digit's value is its low four bits, plus 9 for a letter.
  for (let at = from; at < from + 4; at++) unit = unit * 16 + (bytes[at] & 0xf) + 9 * (bytes[at] >> 6);
  return unit;
}

/** Copies the text of a valid JSON string to `to`, and gives its end there. It gives -1 for a surrogate or a non-string. */
export function unescapeString(bytes: Uint8Array, start: number, end: number, to: number): number {
  if (start === end || bytes[start] !== QUOTE) return -1;
  let out = to;
  for (let at = start + 1; at < end - 1; at++) {
    if (bytes[at] !== BACKSLASH) {
      bytes[out++] = bytes[at];
    } else if (bytes[++at] !== LETTER_U) {
      bytes[out++] = ESCAPED[bytes[at]] ?? bytes[at];
    } else {
      const unit = codeUnitAt(bytes, at + 1);
      at += 4;
      if (unit >= 0xd800 && unit < 0xe000) return -1;
      if (unit >= 0x800) bytes[out++] = 0xe0 | (unit >> 12);
      if (unit >= 0x80) bytes[out++] = unit >= 0x800 ? 0x80 | ((unit >> 6) & 0x3f) : 0xc0 | (unit >> 6);
      bytes[out++] = unit >= 0x80 ? 0x80 | (unit & 0x3f) : unit;
    }
  }
  return out;
}
