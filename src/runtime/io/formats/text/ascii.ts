export const TAB = 9;
export const LINE_FEED = 10;
export const CARRIAGE_RETURN = 13;
/** Ctrl-Z, with which DOS ends a text file. */
export const END_OF_FILE = 26;
export const SPACE = 32;
export const QUOTE = 34;
export const HASH = 35;
export const APOSTROPHE = 39;
export const PLUS = 43;
export const COMMA = 44;
export const MINUS = 45;
export const POINT = 46;
export const ZERO = 48;
export const COLON = 58;
export const LETTER_Z = 90;
export const OPEN_BRACKET = 91;
export const BACKSLASH = 92;
export const CLOSE_BRACKET = 93;
export const OPEN_BRACE = 123;
export const CLOSE_BRACE = 125;

/** The position after the first line break at or past `from`, or -1 if `bytes` show none before `end`. */
export function nextLine(bytes: Uint8Array, from: number, end: number): number {
  for (let at = from; at < end; at++) {
    if (bytes[at] === LINE_FEED) return at + 1;
    if (bytes[at] === CARRIAGE_RETURN && at + 1 < end && bytes[at + 1] !== LINE_FEED) return at + 1;
  }
  return -1;
}
