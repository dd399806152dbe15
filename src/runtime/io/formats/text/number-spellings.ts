/** What a text means under each of two conventions, or undefined where it means nothing. */
export type Readings<T> = readonly [first: T | undefined, second: T | undefined];

/** Digits in groups of three, or in India's groups of two before the last; or else no groups, and perhaps an exponent. */
function spelling(mark: string, separator: string): RegExp {
  const grouped = `[1-9]\\d{0,2}([${separator}'’ \\u00a0\\u2009\\u202f])\\d{3}(?:\\1\\d{3})*|[1-9]\\d?(?:,\\d\\d)+,\\d{3}`;
  const plain = `(?:\\d+(?:[${mark}]\\d*)?|[${mark}]\\d+)(?:e[+-]?\\d+)?`;
  return new RegExp(`^[+-]?(?:${plain}|(?:${grouped})(?:[${mark}]\\d+)?)$`, "i");
}

const WITH_POINT = /* @__PURE__ */ spelling(".", ",");
const WITH_COMMA = /* @__PURE__ */ spelling(",", ".");

/** The number in JavaScript's own spelling, if the decimal mark is a point, and if it is a comma. */
export function numberReadings(text: string): Readings<string> {
  const signed = text.replace(/^\u2212/, "-");
  const special = /^([+-]?)(?:(nan)|inf|infinity)$/i.exec(signed);
  if (special) {
    const name = special[2] ? "NaN" : `${special[1]}Infinity`;
    return [name, name];
  }
  return [
    WITH_POINT.test(signed) ? signed.replace(/[^\d.e+-]/gi, "") : undefined,
    WITH_COMMA.test(signed) && !/,.*,/.test(signed) ? signed.replace(/[^\d,e+-]/gi, "").replace(",", ".") : undefined,
  ];
}

export const isNumeral = ([first, second]: Readings<string>): boolean => (first ?? second) !== undefined;

/** The value of digits with no fraction to speak of, such as `12` or `12.00`. */
export function wholeNumber(digits: string): bigint | undefined {
  const match = /^([+-]?\d+)(?:\.0*)?$/.exec(digits);
  return match ? BigInt(match[1]) : undefined;
}

/** Whether a double would change this integer: it neither holds it exactly nor prints as it. */
export function losesDigits(digits: string): boolean {
  const value = Number(digits);
  if (Math.abs(value) <= Number.MAX_SAFE_INTEGER || !/^[+-]?\d+$/.test(digits)) return false;
  const whole = BigInt(digits);
  return !Number.isFinite(value) || (BigInt(value) !== whole && String(value) !== String(whole));
}
