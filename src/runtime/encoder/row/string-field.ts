import { pad8 } from "./layout.ts";
import type { RowReader } from "./reader.ts";
import { anyText } from "./text.ts";

function otherString(input: RowReader, start: number, size: number): string {
  return anyText(input.bytes, start, size) ?? input.fail("a string is not valid UTF-8", start);
}

/**
 * Reads the string that a slot points to. It repeats the table in `decodeText`, because one more call for each string
 * makes the round trip of a typical row about a fifth slower.
 */
// biome-ignore format: a table
export function readString(input: RowReader, at: number, base: number): string {
  const { bytes } = input;
  const size = input.follow(at, base);
  const start = input.take(pad8(size));
  if (size === 0) return "";
  if (size > 16) return otherString(input, start, size);
  const chars = String.fromCharCode;
  const a = bytes[start], b = bytes[start + 1], c = bytes[start + 2], d = bytes[start + 3];
  const e = bytes[start + 4], f = bytes[start + 5], g = bytes[start + 6], h = bytes[start + 7];
  if ((a | b | c | d | e | f | g | h) > 0x7f) return otherString(input, start, size);
  switch (size) {
    case 1: return chars(a);
    case 2: return chars(a, b);
    case 3: return chars(a, b, c);
    case 4: return chars(a, b, c, d);
    case 5: return chars(a, b, c, d, e);
    case 6: return chars(a, b, c, d, e, f);
    case 7: return chars(a, b, c, d, e, f, g);
    case 8: return chars(a, b, c, d, e, f, g, h);
  }
  const i = bytes[start + 8], j = bytes[start + 9], k = bytes[start + 10], l = bytes[start + 11];
  const m = bytes[start + 12], n = bytes[start + 13], o = bytes[start + 14], p = bytes[start + 15];
  if ((i | j | k | l | m | n | o | p) > 0x7f) return otherString(input, start, size);
  switch (size) {
    case 9: return chars(a, b, c, d, e, f, g, h, i);
    case 10: return chars(a, b, c, d, e, f, g, h, i, j);
    case 11: return chars(a, b, c, d, e, f, g, h, i, j, k);
    case 12: return chars(a, b, c, d, e, f, g, h, i, j, k, l);
    case 13: return chars(a, b, c, d, e, f, g, h, i, j, k, l, m);
    case 14: return chars(a, b, c, d, e, f, g, h, i, j, k, l, m, n);
    case 15: return chars(a, b, c, d, e, f, g, h, i, j, k, l, m, n, o);
    default: return chars(a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p);
  }
}
