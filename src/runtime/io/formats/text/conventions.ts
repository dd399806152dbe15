import { findZone, type Zone } from "../../../expression/calendar/zones.ts";
import { quoted } from "../../bad-row.ts";
import { type Amount, amountReader } from "./amounts.ts";
import { POINT } from "./ascii.ts";
import { dateReadings, formatOrIso } from "./date-spellings.ts";
import { Mismatch } from "./mismatch.ts";
import { isNumeral, numberReadings, type Readings } from "./number-spellings.ts";
import { nullValuesOf } from "./options.ts";
import { markByte, NO_MARK, presumedMark, Settler, type Side } from "./settler.ts";
import type { TextOptions } from "./syntax.ts";

/** One level down in a nested value: a field's name, every item or value, every key, or all keys as one JSON array. */
export type Step = string | { readonly each: "value" | "key" | "keys" };

export interface Witness {
  readonly text: string;
  line(): number;
}

export interface ColumnSource {
  /** The file and the column, for a message. */
  readonly place: string;
  readonly options: TextOptions;
  readonly hasSemicolons: boolean;
  /** The column's strings at `path`, from the start of the file, or in its first `bytes`. Plain integers may be left out. */
  texts(path: readonly Step[], bytes?: number): Iterable<Witness>;
  /** Hears that nothing in the file shows the decimal mark at `path`, which is then taken to be a point. */
  presume(path: readonly Step[]): void;
}

interface Verdict {
  readonly side: Side | undefined;
  readonly isShown: boolean;
  /** A sentence on where it comes from. */
  readonly reason: () => string;
}

/** A question that a column may leave open, and the words for it. */
interface Question {
  readonly sides: readonly [string, string];
  readonly remedy: (text: string) => string;
}

const DECIMAL_MARK: Question = {
  sides: ["a decimal point", "a decimal comma"],
  remedy: () => 'Set the decimal option to "." or ",".',
};

const DAY_ORDER: Question = {
  sides: ["the day first", "the month first"],
  remedy: (text) => {
    const [mark] = /[-/.]/.exec(text) ?? [];
    return `Set the dateFormat option, to a pattern that starts "d${mark}M${mark}yyyy" or "M${mark}d${mark}yyyy".`;
  },
};

/**
 * The decimal mark, the currency and the order of day and month, in one column of one file. Each is settled when first needed, by
 * reading from the start of the file, so the answer is the same in every split and under every filter.
 */
export class Conventions {
  /** The decimal mark as a byte, once it is known. Generated loops read this. */
  markByte = NO_MARK;
  /** The zone of times that name none. */
  readonly zone: Zone | undefined;
  readonly nullValues: ReadonlySet<string>;
  readonly #source: ColumnSource;
  readonly #path: readonly Step[];
  #decimalMark: Verdict | undefined;
  #dayOrder: Verdict | undefined;
  #currency: string | undefined;
  readonly #patterns = new Map<Zone | undefined, (text: string) => number>();
  #readAmount: ((text: string) => Amount | undefined) | undefined;

  constructor(source: ColumnSource, path: readonly Step[] = []) {
    this.#source = source;
    this.#path = path;
    this.zone = findZone(source.options.timeZone);
    this.nullValues = new Set(nullValuesOf(source.options));
  }

  get options(): TextOptions {
    return this.#source.options;
  }

  get place(): string {
    const names = this.#path.filter((step) => typeof step === "string");
    return this.#source.place + (names.length === 0 ? "" : `, in ${quoted(names.join("."))}`);
  }

  within(step: Step): Conventions {
    return new Conventions(this.#source, [...this.#path, step]);
  }

  texts(bytes?: number): Iterable<Witness> {
    return this.#source.texts(this.#path, bytes);
  }

  /** The number in JavaScript's spelling, or undefined if `text` is no number. */
  readNumber(text: string, isInteger: boolean): string | undefined {
    const { readings, currency } = this.#numberIn(text);
    if (currency !== undefined && this.options.currency === undefined) this.#checkCurrency(currency);
    if (readings[0] === readings[1]) return readings[0];
    const presume = (value: string): Side | undefined => presumedMark(value, this.#source.hasSemicolons, isInteger);
    if (this.#decimalMark === undefined) {
      this.#decimalMark = this.#settleMark(presume);
      this.markByte = markByte(this.#decimalMark.side ?? presume("."));
      if (!this.#decimalMark.isShown && !isInteger && this.markByte === POINT) this.#source.presume(this.#path);
    }
    return choose(DECIMAL_MARK, text, readings, this.#decimalMark, presume(text));
  }

  /** The decimal mark, if a value shows it, and the start of a sentence on which. */
  shownMark(): { readonly side: Side; readonly reason: string } | undefined {
    const { side, isShown, reason } = this.#settleMark((text) => presumedMark(text, this.#source.hasSemicolons, false));
    return isShown && side !== undefined ? { side, reason: reason() } : undefined;
  }

  /** Milliseconds since 1970. A time that names no zone is in `zone`, or else UTC. */
  readDate(text: string, zone?: Zone): number {
    const { dateFormat } = this.options;
    if (dateFormat !== undefined) {
      const parse = this.#patterns.get(zone) ?? formatOrIso(dateFormat, zone);
      this.#patterns.set(zone, parse);
      const time = parse(text);
      if (Number.isNaN(time))
        throw new Mismatch({ remedy: `It is no real date in the dateFormat ${quoted(dateFormat)}.` });
      return time;
    }
    const readings = dateReadings(text, zone);
    if (readings[0] !== readings[1]) {
      this.#dayOrder ??= this.#settle(dateReadings, () => undefined);
      return choose(DAY_ORDER, text, readings, this.#dayOrder, undefined);
    }
    if (readings[0] !== undefined) return readings[0];
    const remedy = /^[+-]?[\d.]+$/.test(text)
      ? "A number could count days, seconds or milliseconds: read it as a number, and convert it in a map."
      : 'If it is a real date, give its pattern in the dateFormat option, such as "dd/MM/yy HH:mm".';
    throw new Mismatch({ remedy });
  }

  #numberIn(text: string): { readonly readings: Readings<string>; readonly currency?: string | undefined } {
    const plain = numberReadings(text);
    if (isNumeral(plain)) return { readings: plain };
    this.#readAmount ??= amountReader(this.options.currency);
    const amount = this.#readAmount(text);
    const readings = amount ? numberReadings(amount.number) : plain;
    return { readings, currency: isNumeral(readings) ? amount?.currency : undefined };
  }

  /** Amounts in two currencies are not one column of numbers, unless the option says so. */
  #checkCurrency(sign: string): void {
    for (const { text } of this.#currency ? [] : this.texts()) {
      this.#currency = this.#numberIn(text.trim()).currency;
      if (this.#currency) break;
    }
    this.#currency ??= sign;
    if (this.#currency === sign) return;
    const signs = `[${quoted(this.#currency)}, ${quoted(sign)}]`;
    throw new Mismatch({
      remedy:
        `The column's first currency is ${quoted(this.#currency)}. Read it as a string to keep the signs, ` +
        `or set the currency option to ${signs} to drop them.`,
    });
  }

  #settleMark(presume: (text: string) => Side | undefined): Verdict {
    const { decimal } = this.options;
    if (decimal) return { side: decimal === "." ? 0 : 1, isShown: true, reason: () => "The decimal option asks for" };
    return this.#settle((text) => this.#numberIn(text).readings, presume);
  }

  #settle<T>(readingsOf: (text: string) => Readings<T>, presume: (text: string) => Side | undefined): Verdict {
    const settler = new Settler();
    for (const witness of this.texts()) {
      const text = witness.text.trim();
      if (!this.nullValues.has(text)) settler.see(readingsOf(text), presume(text));
      const { side, isShown } = settler;
      if (side === undefined) continue;
      let reason: string | undefined;
      return { side, isShown, reason: () => (reason ??= `${quoted(text)} on line ${witness.line()} has`) };
    }
    return { side: undefined, isShown: false, reason: () => "" };
  }
}

function choose<T>(question: Question, text: string, readings: Readings<T>, verdict: Verdict, presumed?: Side): T {
  const side = verdict.side ?? presumed;
  const onlyReading = readings.includes(undefined) ? (readings[0] ?? readings[1]) : undefined;
  const value = side === undefined ? onlyReading : readings[side];
  if (value !== undefined) return value;
  const [first, second] = question.sides;
  const cause =
    side === undefined
      ? `It is ambiguous: nothing in the column shows whether it has ${first} or ${second}.`
      : `${verdict.reason()} ${question.sides[side]}, and this does not.`;
  throw new Mismatch({ remedy: `${cause} ${question.remedy(text)}` });
}
