import {
  BACKSLASH,
  CARRIAGE_RETURN,
  CLOSE_BRACE,
  CLOSE_BRACKET,
  COLON,
  COMMA,
  LINE_FEED,
  MINUS,
  OPEN_BRACE,
  OPEN_BRACKET,
  PLUS,
  POINT,
  QUOTE,
  SPACE,
  TAB,
  ZERO,
} from "../text/ascii.ts";

export const DEPTH_LIMIT = 1000;

/** Beyond JSON's own, the names that Python and DuckDB write for numbers. */
const WORDS = ["null", "true", "false", "NaN", "Infinity", "-Infinity"];
const ESCAPE = /^(?:["\\/bfnrt]|u[\da-fA-F]{4})/;
const LETTER_E = 0x65;

export function skipSpace(bytes: Uint8Array, from: number): number {
  let at = from;
  for (let byte = bytes[at]; byte <= SPACE; byte = bytes[++at]) {
    if (byte !== SPACE && byte !== LINE_FEED && byte !== CARRIAGE_RETURN && byte !== TAB) break;
  }
  return at;
}

function skipDigits(bytes: Uint8Array, from: number): number {
  let at = from;
  while ((bytes[at] - ZERO) >>> 0 <= 9) at++;
  return at === from ? ~at : at;
}

/**
 * Checks JSON text without building anything. Each method takes the position of a part, and gives the position after
 * it, or `~position` of what is wrong. Zeros must follow the text, so that its end is such a fault.
 */
export class Skipper {
  bytes: Buffer;
  view: DataView;
  hasEscapes = false;
  isTooDeep = false;

  constructor(bytes: Buffer) {
    this.bytes = bytes;
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  }

  value(at: number, depth: number): number {
    const byte = this.bytes[at];
    if (byte === QUOTE) return this.string(at);
    if (byte === OPEN_BRACE || byte === OPEN_BRACKET) return this.#container(at, depth);
    return this.#number(at);
  }

  string(from: number): number {
    const { bytes, view } = this;
    for (let at = from + 1; ; ) {
      // Four bytes at a time: a top bit is set in the first that is a quote, a backslash or a control character.
      const word = view.getInt32(at, true);
      const found =
        (((word ^ 0x22222222) - 0x01010101) | ((word ^ 0x5c5c5c5c) - 0x01010101) | (word - 0x20202020)) &
        ~word &
        0x80808080;
      if (found === 0) {
        at += 4;
        continue;
      }
      at += (31 - Math.clz32(found & -found)) >> 3;
      if (bytes[at] === QUOTE) return at + 1;
      at = this.#escape(at);
      if (at < 0) return at;
    }
  }

  /** From a member's name to its value. */
  key(from: number): number {
    const { bytes } = this;
    const end = bytes[from] === QUOTE ? this.string(from) : ~from;
    if (end < 0) return end;
    const colon = skipSpace(bytes, end);
    return bytes[colon] === COLON ? skipSpace(bytes, colon + 1) : ~colon;
  }

  #escape(at: number): number {
    const { bytes } = this;
    if (bytes[at] !== BACKSLASH) return ~at;
    this.hasEscapes = true;
    return ESCAPE.test(String.fromCharCode(bytes[at + 1], bytes[at + 2], bytes[at + 3], bytes[at + 4], bytes[at + 5]))
      ? at + 2
      : ~at;
  }

  #number(from: number): number {
    const { bytes } = this;
    const first = bytes[from] === MINUS ? from + 1 : from;
    let at = bytes[first] === ZERO ? first + 1 : skipDigits(bytes, first);
    if (at < 0) return this.#word(from);
    if (bytes[at] === POINT) at = skipDigits(bytes, at + 1);
    if (at < 0 || (bytes[at] | 0x20) !== LETTER_E) return at;
    return skipDigits(bytes, bytes[at + 1] === PLUS || bytes[at + 1] === MINUS ? at + 2 : at + 1);
  }

  #word(at: number): number {
    const { bytes } = this;
    for (const word of WORDS) {
      let length = 0;
      while (length < word.length && bytes[at + length] === word.charCodeAt(length)) length++;
      if (length === word.length) return at + length;
    }
    return ~at;
  }

  #container(from: number, depth: number): number {
    const { bytes } = this;
    if (depth >= DEPTH_LIMIT) {
      this.isTooDeep = true;
      return ~from;
    }
    const close = bytes[from] === OPEN_BRACE ? CLOSE_BRACE : CLOSE_BRACKET;
    let at = skipSpace(bytes, from + 1);
    if (bytes[at] === close) return at + 1;
    for (;;) {
      if (close === CLOSE_BRACE) at = this.key(at);
      if (at >= 0) at = this.value(at, depth + 1);
      if (at < 0) return at;
      at = skipSpace(bytes, at);
      if (bytes[at] !== COMMA) return bytes[at] === close ? at + 1 : ~at;
      at = skipSpace(bytes, at + 1);
    }
  }
}
