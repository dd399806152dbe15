import { parseIsoDate } from "../../../expression/date-text.ts";
import { MINUS, POINT, ZERO } from "../text/ascii.ts";
import { decodeLeniently } from "../text/charset.ts";
import { formatOrIso, markByte, presumedMark, Settler } from "../text/conventions.ts";
import { numberReadings } from "../text/number-spellings.ts";
import { isPlainInteger, plainNumber } from "../text/plain-numbers.ts";
import { plainBoolean, plainTime } from "../text/plain-values.ts";
import { NULL_MARKER } from "../text/scalars.ts";
import { Seen, seenInDate, seenInNumber, seenInValue } from "../text/seen.ts";
import type { TextOptions } from "../text/syntax.ts";
import { cellText, type Dialect } from "./dialect.ts";

/** Postal codes and phone numbers, which would read as numbers and lose their spelling. */
const LIKE_A_CODE = /^\+|^-?0\d|^[\d ]* [\d ]*$/;
/** Versions and addresses, unless semicolons suggest that points group the thousands. */
const LIKE_A_VERSION = /^\d+(?:\.\d+){2,}$/;

/** What one column of one file holds, under either decimal mark until its values show which it has. */
export class ColumnGuess {
  /** What is the same under both marks. */
  #seen = 0;
  readonly #seenUnder = [0, 0];
  #hasOpenQuestion = false;
  readonly #settler = new Settler();
  readonly #dialect: Dialect;
  readonly #parseDate: (text: string) => number;

  constructor(dialect: Dialect, { decimal, dateFormat }: TextOptions) {
    this.#dialect = dialect;
    this.#parseDate = dateFormat === undefined ? parseIsoDate : formatOrIso(dateFormat);
    if (decimal) this.#settler.side = decimal === "." ? 0 : 1;
  }

  get seen(): number {
    const { side } = this.#settler;
    return this.#seen | (side === undefined && this.#hasOpenQuestion ? Seen.text : this.#seenUnder[side ?? 0]);
  }

  add(bytes: Buffer, start: number, end: number): void {
    if (start === end) this.#seen |= Seen.null;
    else if ((this.#seen & Seen.text) === 0 || this.#dialect.isPadded) {
      const isQuoted = bytes[start] === this.#dialect.quote.charCodeAt(0) && bytes[start] === bytes[end - 1];
      const plain = isQuoted ? this.#seenInPlain(bytes, start + 1, end - 1) : this.#seenInPlain(bytes, start, end);
      this.#seen |= plain || this.#seenInText(cellText(decodeLeniently(bytes, start, end), this.#dialect));
    }
  }

  /** 0 for what needs a closer look. */
  #seenInPlain(bytes: Buffer, start: number, end: number): number {
    const first = bytes[start] === MINUS ? start + 1 : start;
    if ((bytes[first] - ZERO) >>> 0 > 9) return Number.isNaN(plainBoolean(bytes, start, end)) ? 0 : Seen.boolean;
    if (this.#parseDate !== parseIsoDate) return 0;
    if (!Number.isNaN(plainTime(bytes, start, end))) return end - start === 10 ? Seen.day : Seen.date;
    if (bytes[first] === ZERO && first + 1 < end && bytes[first + 1] !== POINT) return 0;
    const value = plainNumber(bytes, start, end, markByte(this.#settler.side));
    if (Number.isNaN(value)) return 0;
    return isPlainInteger(bytes, start, end) ? seenInValue(value) : Seen.double;
  }

  #seenInText(cell: string | null): number {
    if (cell === null) return Seen.null;
    const text = cell.trim();
    if (NULL_MARKER.test(text)) return Seen.nullMarker;
    if (/^(?:true|false)$/i.test(text)) return Seen.boolean;
    const time = this.#parseDate(text);
    if (!Number.isNaN(time)) return seenInDate(text, time);
    const hasSemicolons = this.#dialect.delimiter === ";";
    const readings = numberReadings(text);
    if (readings[0] !== undefined && !/\d/.test(text)) return Seen.numberName;
    const mayGroupWithPoints = hasSemicolons || this.#settler.side === 1;
    if (LIKE_A_CODE.test(text) || (LIKE_A_VERSION.test(text) && !mayGroupWithPoints)) return Seen.text;
    const [withPoint, withComma] = readings.map((digits) => (digits === undefined ? Seen.text : seenInNumber(digits)));
    if (readings[0] === readings[1]) return withPoint;
    const presumed = presumedMark(text, hasSemicolons, false);
    this.#settler.see(readings, presumed);
    this.#hasOpenQuestion ||= presumed === undefined;
    this.#seenUnder[0] |= withPoint;
    this.#seenUnder[1] |= withComma;
    return 0;
  }
}
