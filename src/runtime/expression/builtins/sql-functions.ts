type Truth = boolean | null | undefined;

export function and(left: Truth, right: Truth): boolean | null {
  if (left === false || right === false) return false;
  return left && right ? true : null;
}

export function or(left: Truth, right: Truth): boolean | null {
  if (left || right) return true;
  return left === false && right === false ? false : null;
}

/** Moves the decimal point in the number's text, so that 1.005 counts as what it prints as. */
function shift(value: number, places: number): number {
  const [digits, exponent = "0"] = String(value).split("e");
  return Number(`${digits}e${Number(exponent) + places}`);
}

/** Halves go away from zero. */
export function round(value: number, scale: number): number {
  if (!Number.isFinite(value)) return value;
  const places = Math.trunc(scale);
  const scaled = places === 0 ? Math.abs(value) : shift(Math.abs(value), places);
  if (scaled >= 2 ** 53) return value;
  const rounded = places === 0 ? Math.round(scaled) : shift(Math.round(scaled), -places);
  return value < 0 ? 0 - rounded : rounded;
}

/** Positions count from 1, or from the end when negative. */
export function substring(text: string, position: number, length = Number.POSITIVE_INFINITY): string {
  const whole = Math.trunc(position);
  const start = whole < 0 ? text.length + whole : Math.max(whole - 1, 0);
  return text.slice(Math.max(start, 0), Math.max(start + length, 0));
}

const widthAt = (text: string, index: number): number => ((text.codePointAt(index) ?? 0) > 0xffff ? 2 : 1);

/** It backs up only to the last `%`, so no pattern can take as long as a regular expression for it might. */
export function like(text: string, pattern: string): boolean {
  let at = 0;
  let next = 0;
  let retryAt = 0;
  let retryNext = -1;
  while (at < text.length) {
    const symbol = pattern[next];
    const escaped = symbol === "\\" && next + 1 < pattern.length ? 1 : 0;
    if (symbol === "%") {
      retryNext = ++next;
      retryAt = at;
    } else if (symbol === "_" || pattern[next + escaped] === text[at]) {
      at += symbol === "_" ? widthAt(text, at) : 1;
      next += 1 + escaped;
    } else if (retryNext < 0) {
      return false;
    } else {
      retryAt += widthAt(text, retryAt);
      at = retryAt;
      next = retryNext;
    }
  }
  while (pattern[next] === "%") next++;
  return next === pattern.length;
}
