import { printable } from "../../printable.ts";
import { datePattern, parseIsoDate } from "../date-text.ts";

const USUAL_REMEDY = "Filter such rows out first, or handle them with when().";

/** A constant is in no column. */
function refuse(text: string, type: string, column: string | undefined, remedy = USUAL_REMEDY): never {
  const shown = JSON.stringify(text.length > 80 ? `${text.slice(0, 80)}...` : text);
  throw new RangeError(
    printable(`Cannot cast ${shown} to ${type}${column === undefined ? "" : ` (in ${column})`}. ${remedy}`),
  );
}

const DECIMAL = /^[+-]?(?:(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?|Infinity)$|^NaN$/;

/** Unlike `Number`, it refuses "" and "0x10". */
export function toNumber(text: string, column: string): number {
  return DECIMAL.test(text.trim()) ? Number(text) : refuse(text, "a number", column);
}

export function toBigInt(text: string, column: string): bigint {
  const whole = /^([+-]?\d+)(?:\.\d*)?$/.exec(text.trim());
  return whole ? BigInt(whole[1]) : refuse(text, "a bigint", column);
}

export function toBoolean(text: string, column: string): boolean {
  const word = text.trim();
  if (/^(?:t|true|y|yes|1)$/i.test(word)) return true;
  return /^(?:f|false|n|no|0)$/i.test(word) ? false : refuse(text, "a boolean", column);
}

export function exactNumber(value: bigint, path: string): number {
  if (BigInt(Number(value)) === value) return Number(value);
  throw new RangeError(`${path} holds ${value}, which a number cannot hold exactly. Declare it as a bigint.`);
}

const KEPT_PATTERNS = 64;
const patterns = /* @__PURE__ */ new Map<string, (text: string) => number>();

function readerOf(pattern: string): (text: string) => number {
  const known = patterns.get(pattern);
  if (known) return known;
  if (patterns.size === KEPT_PATTERNS) patterns.clear();
  const reader = datePattern(pattern);
  patterns.set(pattern, reader);
  return reader;
}

export function toTimestamp(text: string, column?: string, pattern?: string): Date {
  const time = (pattern === undefined ? parseIsoDate : readerOf(pattern))(text.trim());
  if (!Number.isNaN(time)) return new Date(time);
  if (pattern !== undefined) refuse(text, `a timestamp by the pattern ${JSON.stringify(pattern)}`, column);
  return refuse(text, "a timestamp", column, "It is not an ISO date such as 2024-01-31; give toTimestamp a pattern.");
}
