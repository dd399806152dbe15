const utf8 = /* @__PURE__ */ new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });

/** Up to this size, ASCII is converted faster here than by a call into the platform. */
export const SHORT_TEXT = 48;

/**
 * The first `size` bytes, or the first 16, unless they are not ASCII. It reads into the padding, which saves a loop.
 * One call with a fixed number of arguments makes a flat string with a single allocation.
 */
// biome-ignore format: a table
function asciiPiece(bytes: Uint8Array, at: number, size: number): string | undefined {
  const chars = String.fromCharCode;
  const a = bytes[at], b = bytes[at + 1], c = bytes[at + 2], d = bytes[at + 3];
  const e = bytes[at + 4], f = bytes[at + 5], g = bytes[at + 6], h = bytes[at + 7];
  if ((a | b | c | d | e | f | g | h) > 0x7f) return undefined;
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
  const i = bytes[at + 8], j = bytes[at + 9], k = bytes[at + 10], l = bytes[at + 11];
  const m = bytes[at + 12], n = bytes[at + 13], o = bytes[at + 14], p = bytes[at + 15];
  if ((i | j | k | l | m | n | o | p) > 0x7f) return undefined;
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

function asciiText(bytes: Uint8Array, start: number, size: number): string | undefined {
  const piece = asciiPiece(bytes, start, size);
  if (size <= 16 || piece === undefined) return piece;
  const rest = asciiText(bytes, start + 16, size - 16);
  return rest && piece + rest;
}

function anyText(bytes: Uint8Array, start: number, end: number): string | undefined {
  try {
    // Browsers refuse to decode shared memory.
    return utf8.decode(bytes.buffer instanceof ArrayBuffer ? bytes.subarray(start, end) : bytes.slice(start, end));
  } catch {
    return undefined;
  }
}

/** The text of `size` bytes of UTF-8, which are padded to a multiple of 8; or undefined if they are not valid. */
export function decodeText(bytes: Uint8Array, start: number, size: number): string | undefined {
  if (size === 0) return "";
  return (size <= SHORT_TEXT ? asciiText(bytes, start, size) : undefined) ?? anyText(bytes, start, start + size);
}

/** Writes `text` at `start` if it is ASCII. If it is not, it writes nothing past `text.length` bytes. */
export function writeAscii(data: DataView, start: number, text: string, length: number): boolean {
  // Looking the method up on the string would be slow, since strings have many hidden classes.
  const { charCodeAt } = String.prototype;
  let seen = 0;
  let at = 0;
  for (; at + 4 <= length; at += 4) {
    const a = charCodeAt.call(text, at);
    const b = charCodeAt.call(text, at + 1);
    const c = charCodeAt.call(text, at + 2);
    const d = charCodeAt.call(text, at + 3);
    seen |= a | b | c | d;
    data.setInt32(start + at, a | (b << 8) | (c << 16) | (d << 24), true);
  }
  for (; at < length; at++) {
    const code = charCodeAt.call(text, at);
    seen |= code;
    data.setUint8(start + at, code);
  }
  return seen < 0x80;
}
