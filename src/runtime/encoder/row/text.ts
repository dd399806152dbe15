const utf8 = /* @__PURE__ */ new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });

type Slice = (this: Uint8Array, start: number, end: number) => string;

function findUtf8Slice(): Slice | undefined {
  try {
    const slice: Slice = globalThis.Buffer.prototype.utf8Slice;
    return slice.call(Uint8Array.of(0x61, 0x62), 1, 2) === "b" ? slice : undefined;
  } catch {
    return undefined;
  }
}

/** Node's own decoder needs no view and no copy, which makes it several times as fast on a short string. */
const utf8Slice = /* @__PURE__ */ findUtf8Slice();

function platformText(bytes: Uint8Array, start: number, end: number): string | undefined {
  const text = end <= bytes.length ? utf8Slice?.call(bytes, start, end) : undefined;
  // It replaces what is not valid.
  if (text !== undefined && !text.includes("\uFFFD")) return text;
  try {
    // Browsers refuse to decode shared memory.
    return utf8.decode(bytes.buffer instanceof ArrayBuffer ? bytes.subarray(start, end) : bytes.slice(start, end));
  } catch {
    return undefined;
  }
}

/** Up to this size, a loop is faster than a call into the platform's decoder. */
const SHORT_TEXT = utf8Slice ? 16 : 32;

/** Text of characters of one and two bytes, which covers Latin, Greek, Cyrillic, Hebrew and Arabic. */
function narrowText(bytes: Uint8Array, start: number, end: number): string | undefined {
  const codes: number[] = [];
  for (let at = start; at < end; at++) {
    const lead = bytes[at];
    if (lead < 0x80) codes.push(lead);
    else if (lead < 0xc2 || lead > 0xdf || ++at === end || (bytes[at] & 0xc0) !== 0x80) return undefined;
    else codes.push(((lead & 0x1f) << 6) | (bytes[at] & 0x3f));
  }
  return String.fromCharCode(...codes);
}

/** As `decodeText`, without its fast path. */
export function anyText(bytes: Uint8Array, start: number, size: number): string | undefined {
  const end = start + size;
  return (size <= SHORT_TEXT ? narrowText(bytes, start, end) : undefined) ?? platformText(bytes, start, end);
}

/**
 * The text of `size` bytes of UTF-8, or undefined if they are not valid. Most strings are short ASCII, for which one
 * call with a fixed number of arguments is by far the fastest way. Looking at whole groups of 8 bytes saves a loop.
 */
// biome-ignore format: a table
export function decodeText(bytes: Uint8Array, start: number, size: number): string | undefined {
  if (size === 0) return "";
  if (size > 16) return anyText(bytes, start, size);
  const chars = String.fromCharCode;
  const a = bytes[start], b = bytes[start + 1], c = bytes[start + 2], d = bytes[start + 3];
  const e = bytes[start + 4], f = bytes[start + 5], g = bytes[start + 6], h = bytes[start + 7];
  if ((a | b | c | d | e | f | g | h) > 0x7f) return anyText(bytes, start, size);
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
  if ((i | j | k | l | m | n | o | p) > 0x7f) return anyText(bytes, start, size);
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
