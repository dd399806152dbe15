const utf8 = /* @__PURE__ */ new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });
const chars = String.fromCharCode;

/** Up to this size, building ASCII in JavaScript is faster than a call into the platform's decoder. */
const SHORT_STRING = 36;
const PIECE = 12;

/** One call with a fixed number of arguments makes a flat string with a single allocation. */
// biome-ignore format: a table
function asciiPiece(b: Uint8Array, i: number, size: number): string {
  switch (size) {
    case 0: return "";
    case 1: return chars(b[i]);
    case 2: return chars(b[i], b[i+1]);
    case 3: return chars(b[i], b[i+1], b[i+2]);
    case 4: return chars(b[i], b[i+1], b[i+2], b[i+3]);
    case 5: return chars(b[i], b[i+1], b[i+2], b[i+3], b[i+4]);
    case 6: return chars(b[i], b[i+1], b[i+2], b[i+3], b[i+4], b[i+5]);
    case 7: return chars(b[i], b[i+1], b[i+2], b[i+3], b[i+4], b[i+5], b[i+6]);
    case 8: return chars(b[i], b[i+1], b[i+2], b[i+3], b[i+4], b[i+5], b[i+6], b[i+7]);
    case 9: return chars(b[i], b[i+1], b[i+2], b[i+3], b[i+4], b[i+5], b[i+6], b[i+7], b[i+8]);
    case 10: return chars(b[i], b[i+1], b[i+2], b[i+3], b[i+4], b[i+5], b[i+6], b[i+7], b[i+8], b[i+9]);
    case 11: return chars(b[i], b[i+1], b[i+2], b[i+3], b[i+4], b[i+5], b[i+6], b[i+7], b[i+8], b[i+9], b[i+10]);
    default: return chars(b[i], b[i+1], b[i+2], b[i+3], b[i+4], b[i+5], b[i+6], b[i+7], b[i+8], b[i+9], b[i+10], b[i+11]);
  }
}

/** The text of `size` bytes of UTF-8, or undefined if they are not valid. */
export function decodeText(bytes: Uint8Array, start: number, size: number): string | undefined {
  const end = start + size;
  if (size <= SHORT_STRING) {
    let bits = 0;
    for (let i = start; i < end; i++) bits |= bytes[i];
    if (bits < 0x80) {
      let text = asciiPiece(bytes, start, size);
      for (let i = start + PIECE; i < end; i += PIECE) text += asciiPiece(bytes, i, end - i);
      return text;
    }
  }
  try {
    // Browsers refuse to decode shared memory.
    return utf8.decode(bytes.buffer instanceof ArrayBuffer ? bytes.subarray(start, end) : bytes.slice(start, end));
  } catch {
    return undefined;
  }
}
