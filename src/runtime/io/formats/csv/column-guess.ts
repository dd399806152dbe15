import type { Warning } from "../../../warn.ts";
import { quoted } from "../../bad-row.ts";
import { type Amount, amountReader } from "../text/amounts.ts";
import { MINUS, POINT, ZERO } from "../text/ascii.ts";
import { decodeLeniently } from "../text/charset.ts";
import { dateSpotter } from "../text/date-spellings.ts";
import { isNumeral, numberReadings } from "../text/number-spellings.ts";
import { nullValuesOf } from "../text/options.ts";
import { isPlainInteger, plainNumber } from "../text/plain-numbers.ts";
import { plainBoolean, plainTime } from "../text/plain-values.ts";
import { NULL_MARKER } from "../text/scalars.ts";
import { Seen, seenInNumber, seenInValue } from "../text/seen.ts";
import { markByte, presumedMark, Settler } from "../text/settler.ts";
import { Strays } from "../text/strays.ts";
import type { Doubt, TextOptions } from "../text/syntax.ts";
import { cellText, type Dialect } from "./dialect.ts";

/** Postal codes and phone numbers, which would read as numbers and lose their spelling. */
const LIKE_A_CODE = /^[+-]?0\d|^\+?[\d ]* [\d ]*$/;
/** Versions and addresses, unless semicolons suggest that points group the thousands. */
const LIKE_A_VERSION = /^\+?\d+(?:\.\d+){2,}$/;
const LIKE_A_PHONE = /^\+(?:\d{7,}|\d{1,3}\.\d{7,})$/;

/** What tells whether a plus sign makes a number positive, or starts a phone number or a country's code. */
const Signs = { phone: 1, code: 2, negative: 4, other: 8 } as const;

/** How the options have the cells of a file understood. */
export class Spellings {
  readonly dialect: Dialect;
  readonly decimal: TextOptions["decimal"];
  readonly seenAsDate: (text: string) => number;
  /** Whether a `dateFormat` may claim what looks like a number or an ISO date. */
  readonly hasPattern: boolean;
  readonly readAmount: ((text: string) => Amount | undefined) | undefined;
  readonly nullValues: ReadonlySet<string>;

  constructor(dialect: Dialect, options: TextOptions) {
    const { decimal, dateFormat, currency } = options;
    this.dialect = dialect;
    this.decimal = decimal;
    this.seenAsDate = dateSpotter(dateFormat);
    this.hasPattern = dateFormat !== undefined && dateFormat !== "auto";
    this.readAmount = currency === undefined ? undefined : amountReader(currency);
    this.nullValues = new Set(nullValuesOf(options));
  }
}

/** What one column of one file holds, under either decimal mark until its values show which it has. */
export class ColumnGuess<Origin> {
  /** What is the same under both marks. */
  #seen = 0;
  readonly #seenUnder = [0, 0];
  #signs = 0;
  /** A value that could be read in two ways, and one that could be read in only one way for each mark. */
  #ambiguous: string | undefined;
  readonly #onlyUnder: (string | undefined)[] = [];
  readonly #settler = new Settler();
  readonly #strays = new Strays<Origin>();
  readonly #spellings: Spellings;
  readonly #origin: () => Origin;
  readonly #quote: number;
  readonly #hasNullValues: boolean;
  /** False once the column is plainly text, and only an empty cell can be null. */
  #needsValues = true;

  /** `origin` tells which row the current cell is in. */
  constructor(spellings: Spellings, origin: () => Origin) {
    this.#spellings = spellings;
    this.#origin = origin;
    this.#hasNullValues = spellings.nullValues.size > 0;
    this.#quote = spellings.dialect.quote.charCodeAt(0);
    if (spellings.decimal) this.#settler.side = spellings.decimal === "." ? 0 : 1;
  }

  get seen(): number {
    const { side } = this.#settler;
    const signs = this.#signs;
    const hasCodes = !(signs & Signs.negative) && (signs & Signs.phone || signs === Signs.code);
    const numbers = side === undefined && this.#ambiguous !== undefined ? Seen.text : this.#seenUnder[side ?? 0];
    return this.#seen | numbers | (hasCodes ? Seen.text : 0);
  }

  add(bytes: Buffer, start: number, end: number): void {
    if (start === end) {
      this.#seen |= Seen.null;
    } else if (this.#needsValues) {
      const isQuoted = bytes[start] === this.#quote && bytes[start] === bytes[end - 1];
      const plain = isQuoted ? this.#seenInPlain(bytes, start + 1, end - 1) : this.#seenInPlain(bytes, start, end);
      this.#seen |= plain || this.#seenInCell(cellText(decodeLeniently(bytes, start, end), this.#spellings.dialect));
    }
  }

  /** Why the column is text, if it seems meant to be more. `place` starts the message. */
  explain(place: string, doubtOf: (origin: Origin, text: string) => Doubt | undefined): Warning | undefined {
    if (this.#seen & Seen.text)
      return this.#strays.explain(this.#seen | this.#seenUnder[this.#settler.side ?? 0], place, doubtOf);
    const [withPoint, withComma] = this.#onlyUnder;
    const topic = "decimal";
    if (withPoint !== undefined && withComma !== undefined) {
      const marks = `${quoted(withPoint)} has a decimal point and ${quoted(withComma)} a decimal comma`;
      return { topic, message: `${place} is read as text, since ${marks}.` };
    }
    if (this.#settler.side !== undefined || this.#ambiguous === undefined) return undefined;
    const cause = `since ${quoted(this.#ambiguous)} could be either of two numbers`;
    return { topic, message: `${place} is read as text, ${cause}. Set the decimal option to "." or ",".` };
  }

  /** 0 for what needs a closer look. */
  #seenInPlain(bytes: Buffer, start: number, end: number): number {
    if (this.#hasNullValues) return 0;
    const first = bytes[start] === MINUS ? start + 1 : start;
    if ((bytes[first] - ZERO) >>> 0 > 9) return Number.isNaN(plainBoolean(bytes, start, end)) ? 0 : Seen.boolean;
    if (this.#spellings.hasPattern) return 0;
    if (!Number.isNaN(plainTime(bytes, start, end))) return end - start === 10 ? Seen.day : Seen.date;
    if (bytes[first] === ZERO && first + 1 < end && bytes[first + 1] !== POINT) return 0;
    const value = plainNumber(bytes, start, end, markByte(this.#settler.side));
    if (Number.isNaN(value)) return 0;
    this.#signs |= first === start ? Signs.other : Signs.negative;
    return isPlainInteger(bytes, start, end) ? seenInValue(value) : Seen.double;
  }

  #seenInCell(cell: string | null): number {
    const { nullValues } = this.#spellings;
    if (cell === null || nullValues.has(cell)) return Seen.null;
    if (!this.#strays.isOpen) return Seen.text;
    const text = cell.trim();
    const seen = nullValues.has(text) ? Seen.nullMarker : this.#seenInText(text);
    if (seen === Seen.text) this.#strays.add(text, this.#origin);
    this.#needsValues = this.#strays.isOpen || this.#hasNullValues || this.#spellings.dialect.isPadded;
    return seen;
  }

  #seenInText(text: string): number {
    const { seenAsDate, readAmount } = this.#spellings;
    if (NULL_MARKER.test(text)) return Seen.nullMarker;
    if (/^(?:true|false)$/i.test(text)) return Seen.boolean;
    const date = seenAsDate(text);
    if (date) return date;
    const amount = readAmount && !isNumeral(numberReadings(text)) ? readAmount(text)?.number : undefined;
    return this.#seenInNumber(amount ?? text, amount !== undefined);
  }

  #seenInNumber(text: string, isAmount: boolean): number {
    const hasSemicolons = this.#spellings.dialect.delimiter === ";";
    const readings = numberReadings(text);
    if (!isNumeral(readings)) return Seen.text;
    if (!/\d/.test(text)) return Seen.numberName;
    const mayGroupWithPoints = hasSemicolons || this.#settler.side === 1;
    if (!isAmount && (LIKE_A_CODE.test(text) || (LIKE_A_VERSION.test(text) && !mayGroupWithPoints))) return Seen.text;
    this.#signs |= signOf(text);
    const [withPoint, withComma] = readings.map((digits) =>
      digits === undefined ? Seen.text : seenInNumber(digits.replace(/^\+/, "")),
    );
    if (readings[0] === readings[1]) return withPoint;
    const presumed = presumedMark(text, hasSemicolons, false);
    this.#settler.see(readings, presumed);
    if (readings.includes(undefined)) this.#onlyUnder[Number(readings[0] === undefined)] ??= text;
    else if (presumed === undefined) this.#ambiguous ??= text;
    this.#seenUnder[0] |= withPoint;
    this.#seenUnder[1] |= withComma;
    return 0;
  }
}

function signOf(number: string): number {
  if (/^[-\u2212]/.test(number)) return Signs.negative;
  return LIKE_A_PHONE.test(number) ? Signs.phone : /^\+\d+$/.test(number) ? Signs.code : Signs.other;
}
