// Fast paths for numbers in their plainest spelling, over `bytes[start..end]`. Each declines anything else.
import { MINUS, POINT, ZERO } from "./ascii.ts";

/** A double holds this many digits exactly, and the powers of ten up to the next. So one division rounds rightly. */
const EXACT_DIGITS = 15;
const EXACT_POWER = 22;
const POWERS_OF_TEN = /* @__PURE__ */ Float64Array.from({ length: EXACT_POWER + 1 }, (_, n) => Number(`1e${n}`));
const MOST_DIGITS = 19;
const LETTER_E = 0x65;

/** Exactly `Number(text)`, with the byte `mark` for its point, or NaN. */
export function plainNumber(bytes: Buffer, start: number, end: number, mark: number): number {
  if (end - start > EXACT_DIGITS) return longNumber(bytes, start, end, mark);
  const first = bytes[start] === MINUS ? start + 1 : start;
  let digits = 0;
  let point = -1;
  for (let at = first; at < end; at++) {
    const byte = bytes[at];
    if ((byte - ZERO) >>> 0 <= 9) digits = digits * 10 + (byte - ZERO);
    else if (byte === mark && point < 0) point = at;
    else return withExponent(bytes, start, end, at, mark);
  }
  if (end - first < (point < 0 ? 1 : 2)) return Number.NaN;
  const size = point < 0 ? digits : digits / POWERS_OF_TEN[end - point - 1];
  return first === start ? size : -size;
}

function withExponent(bytes: Buffer, start: number, end: number, at: number, mark: number): number {
  const isExponent = (bytes[at] | 0x20) === LETTER_E && mark === POINT;
  return isExponent ? Number(bytes.toString("latin1", start, end)) : Number.NaN;
}

/** The 16 or 17 digits with which programs print a double. An integer this long is left to the careful way. */
function longNumber(bytes: Buffer, start: number, end: number, mark: number): number {
  const first = bytes[start] === MINUS ? start + 1 : start;
  let head = 0;
  let tail = 0;
  let tailDigits = 0;
  let point = -1;
  for (let at = first; at < end; at++) {
    const byte = bytes[at];
    if ((byte - ZERO) >>> 0 > 9) {
      if (byte !== mark || point >= 0) return withExponent(bytes, start, end, at, mark);
      point = at;
    } else if (head < 1e14) {
      head = head * 10 + (byte - ZERO);
    } else {
      tail = tail * 10 + (byte - ZERO);
      tailDigits++;
    }
  }
  if (point < 0) return Number.NaN;
  const decimals = end - point - 1;
  const isInReach = tailDigits <= MOST_DIGITS - EXACT_DIGITS && decimals <= EXACT_POWER;
  const size = isInReach ? quotient(head, POWERS_OF_TEN[tailDigits], tail, POWERS_OF_TEN[decimals]) : Number.NaN;
  if (!Number.isNaN(size)) return first === start ? size : -size;
  return mark === POINT ? Number(bytes.toString("latin1", start, end)) : Number.NaN;
}

/** What rounding took from `a * b`, exactly, by Dekker's splitting of each into halves. */
function productError(a: number, b: number): number {
  const aScaled = a * 134_217_729;
  const bScaled = b * 134_217_729;
  const aHigh = aScaled - (aScaled - a);
  const bHigh = bScaled - (bScaled - b);
  return aHigh * bHigh - a * b + aHigh * (b - bHigh) + (a - aHigh) * bHigh + (a - aHigh) * (b - bHigh);
}

/** `(head * scale + tail) / divisor`, rounded once; or NaN where that is too near a tie to be sure. */
function quotient(head: number, scale: number, tail: number, divisor: number): number {
  const high = head * scale;
  const low = productError(head, scale) + tail;
  const estimate = high / divisor;
  const correction = (high - estimate * divisor - productError(estimate, divisor) + low) / divisor;
  const doubt = estimate * 2 ** -80;
  const result = estimate + (correction + doubt);
  return result === estimate + (correction - doubt) ? result : Number.NaN;
}

/** Whether it is digits alone, with or without a minus sign. */
export function isPlainInteger(bytes: Uint8Array, start: number, end: number): boolean {
  const first = bytes[start] === MINUS ? start + 1 : start;
  for (let at = first; at < end; at++) if ((bytes[at] - ZERO) >>> 0 > 9) return false;
  return first < end;
}

/** An integer within 64 bits, or undefined. */
export function plainBigint(bytes: Buffer, start: number, end: number): bigint | undefined {
  if (end - start > 20 || !isPlainInteger(bytes, start, end)) return undefined;
  if (end - start <= EXACT_DIGITS) return BigInt(plainNumber(bytes, start, end, POINT));
  const value = BigInt(bytes.toString("latin1", start, end));
  return BigInt.asIntN(64, value) === value ? value : undefined;
}
