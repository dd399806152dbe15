// Fast paths for dates, booleans and text, over `bytes[start..end]`. Each declines anything else.

import { startOfDay } from "../../../expression/date-text.ts";
import { COLON, LETTER_Z, MINUS, POINT, SPACE, ZERO } from "./ascii.ts";

const LOWER_CASE = 0x20;
const LETTER_T = 0x54;

function isWord(bytes: Uint8Array, start: number, end: number, word: string): boolean {
  if (end - start !== word.length) return false;
  for (let i = 0; i < word.length; i++) if ((bytes[start + i] | LOWER_CASE) !== word.charCodeAt(i)) return false;
  return true;
}

/** 1 for `true` and 0 for `false`, in any case, or NaN. */
export function plainBoolean(bytes: Uint8Array, start: number, end: number): number {
  return isWord(bytes, start, end, "true") ? 1 : isWord(bytes, start, end, "false") ? 0 : Number.NaN;
}

/** Far below zero unless both are digits, so that one test of a sum finds any that is not. */
function twoDigits(bytes: Uint8Array, at: number): number {
  const tens = bytes[at] - ZERO;
  const ones = bytes[at + 1] - ZERO;
  return tens >>> 0 <= 9 && ones >>> 0 <= 9 ? tens * 10 + ones : -1_000_000;
}

/** Milliseconds for `2024-01-31`, perhaps with `T09:30:15`, a fraction and `Z`, or NaN. */
export function plainTime(bytes: Uint8Array, start: number, end: number): number {
  if (end - start < 10 || bytes[start + 4] !== MINUS || bytes[start + 7] !== MINUS) return Number.NaN;
  const year = twoDigits(bytes, start) * 100 + twoDigits(bytes, start + 2);
  if (year < 0) return Number.NaN;
  const day = startOfDay(year, twoDigits(bytes, start + 5), twoDigits(bytes, start + 8));
  if (end - start === 10) return day;

  const last = bytes[end - 1] === LETTER_Z ? end - 1 : end;
  if (last - start < 19 || (bytes[start + 10] !== LETTER_T && bytes[start + 10] !== SPACE)) return Number.NaN;
  if (bytes[start + 13] !== COLON || bytes[start + 16] !== COLON) return Number.NaN;
  const hour = twoDigits(bytes, start + 11);
  const minute = twoDigits(bytes, start + 14);
  const second = twoDigits(bytes, start + 17);
  if (hour >>> 0 > 23 || minute >>> 0 > 59 || second >>> 0 > 59) return Number.NaN;
  let time = day + ((hour * 60 + minute) * 60 + second) * 1000;
  if (last - start === 19) return time;

  if (last - start === 20 || bytes[start + 19] !== POINT) return Number.NaN;
  for (let at = start + 20, weight = 100; at < last; at++, weight = (weight / 10) | 0) {
    const digit = bytes[at] - ZERO;
    if (digit >>> 0 > 9) return Number.NaN;
    time += digit * weight;
  }
  return time;
}

/** Whether it has no `escapeByte`, and no byte above `highest`. */
export function isPlainText(
  bytes: Uint8Array,
  start: number,
  end: number,
  escapeByte: number,
  highest: number,
): boolean {
  for (let at = start; at < end; at++) if (bytes[at] === escapeByte || bytes[at] > highest) return false;
  return true;
}
