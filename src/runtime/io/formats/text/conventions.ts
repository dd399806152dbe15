import { datePattern, parseIsoDate } from "../../../expression/date-text.ts";
import { quoted } from "../../bad-row.ts";
import { COMMA, POINT } from "./ascii.ts";
import { dateReadings } from "./date-spellings.ts";
import { Mismatch } from "./mismatch.ts";
import { numberReadings, type Readings } from "./number-spellings.ts";
import type { TextOptions } from "./syntax.ts";

/** One level down in a nested value: a field's name, every item or value, or every key. */
export type Step = string | { readonly each: "value" | "key" };

/** An index into `Readings`. */
export type Side = 0 | 1;

/** After this many values that all suit the presumed convention, we stop looking for one that does not. */
const ENOUGH_PRESUMED = 1000;

/** Watches a column's values in file order. The first that can be read in only one way settles its convention. */
export class Settler {
  side: Side | undefined;
  #presumed = 0;

  see<T>([first, second]: Readings<T>, presumed: Side | undefined): void {
    if (this.side !== undefined || first === second) return;
    if (first === undefined || second === undefined) this.side = first === undefined ? 1 : 0;
    else if (presumed !== undefined && ++this.#presumed === ENOUGH_PRESUMED) this.side = presumed;
  }
}

/**
 * How to read `1.234` or `1,234` where nothing in the column tells. The first is what it is in JavaScript, unless
 * semicolons hint at a decimal comma. In a column of integers, the file's usual thousands separator is just that.
 */
export function presumedMark(text: string, hasSemicolons: boolean, isInteger: boolean): Side | undefined {
  const hasPoint = text.includes(".");
  if (hasSemicolons) return hasPoint && isInteger ? 1 : undefined;
  return hasPoint || isInteger ? 0 : undefined;
}

const NO_MARK = -1;

export const markByte = (side: Side | undefined): number => (side === undefined ? NO_MARK : side === 0 ? POINT : COMMA);

export interface Witness {
  readonly text: string;
  line(): number;
}

export interface ColumnSource {
  readonly options: TextOptions;
  readonly hasSemicolons: boolean;
  /** The column's strings at `path`, from the start of the file. Plain integers may be left out. */
  texts(path: readonly Step[]): Iterable<Witness>;
}

interface Verdict {
  readonly side: Side | undefined;
  /** A sentence on where it comes from. */
  readonly reason: () => string;
}

/** A question that a column may leave open, and the words for it. */
interface Question<T> {
  readonly readings: (text: string) => Readings<T>;
  readonly sides: readonly [string, string];
  readonly remedy: (text: string) => string;
}

const DECIMAL_MARK: Question<string> = {
  readings: numberReadings,
  sides: ["a decimal point", "a decimal comma"],
  remedy: () => 'Set the decimal option to "." or ",".',
};

const DAY_ORDER: Question<number> = {
  readings: dateReadings,
  sides: ["the day first", "the month first"],
  remedy: (text) => {
    const [mark] = /[-/.]/.exec(text) ?? [];
    return `Set the dateFormat option, to a pattern that starts "d${mark}M${mark}yyyy" or "M${mark}d${mark}yyyy".`;
  },
};

/**
 * The decimal mark and the order of day and month, in one column of one file. Each is settled when first needed, by
 * reading from the start of the file, so the answer is the same in every split and under every filter.
 */
export class Conventions {
  /** The decimal mark as a byte, once it is known. Generated loops read this. */
  markByte = NO_MARK;
  readonly #source: ColumnSource;
  readonly #path: readonly Step[];
  #decimalMark: Verdict | undefined;
  #dayOrder: Verdict | undefined;
  #pattern: ((text: string) => number) | undefined;

  constructor(source: ColumnSource, path: readonly Step[] = []) {
    this.#source = source;
    this.#path = path;
  }

  within(step: Step): Conventions {
    return new Conventions(this.#source, [...this.#path, step]);
  }

  /** The number in JavaScript's spelling, or undefined if `text` is no number. */
  readNumber(text: string, isInteger: boolean): string | undefined {
    const readings = numberReadings(text);
    if (readings[0] === readings[1]) return readings[0];
    const { options, hasSemicolons } = this.#source;
    const presume = (value: string): Side | undefined => presumedMark(value, hasSemicolons, isInteger);
    this.#decimalMark ??= options.decimal
      ? { side: options.decimal === "." ? 0 : 1, reason: () => "The decimal option asks for" }
      : this.#settle(DECIMAL_MARK, presume);
    this.markByte = markByte(this.#decimalMark.side ?? presume("."));
    return choose(DECIMAL_MARK, text, readings, this.#decimalMark, presume(text));
  }

  /** Milliseconds since 1970. */
  readDate(text: string): number {
    const { dateFormat } = this.#source.options;
    if (dateFormat !== undefined) {
      this.#pattern ??= formatOrIso(dateFormat);
      const time = this.#pattern(text);
      if (Number.isNaN(time))
        throw new Mismatch({ remedy: `It is no real date in the dateFormat ${quoted(dateFormat)}.` });
      return time;
    }
    const readings = dateReadings(text);
    if (readings[0] !== readings[1]) {
      this.#dayOrder ??= this.#settle(DAY_ORDER, () => undefined);
      return choose(DAY_ORDER, text, readings, this.#dayOrder, undefined);
    }
    if (readings[0] !== undefined) return readings[0];
    const remedy = /^[+-]?[\d.]+$/.test(text)
      ? "A number could count days, seconds or milliseconds: read it as a number, and convert it in a map."
      : 'If it is a real date, give its pattern in the dateFormat option, such as "dd/MM/yy HH:mm".';
    throw new Mismatch({ remedy });
  }

  #settle<T>(question: Question<T>, presume: (text: string) => Side | undefined): Verdict {
    const settler = new Settler();
    for (const witness of this.#source.texts(this.#path)) {
      const text = witness.text.trim();
      settler.see(question.readings(text), presume(text));
      if (settler.side === undefined) continue;
      let reason: string | undefined;
      return { side: settler.side, reason: () => (reason ??= `${quoted(text)} on line ${witness.line()} has`) };
    }
    return { side: undefined, reason: () => "" };
  }
}

function choose<T>(question: Question<T>, text: string, readings: Readings<T>, verdict: Verdict, presumed?: Side): T {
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

/** Other columns of the file may be in ISO form, which is safe unless the pattern could be mistaken for it. */
export function formatOrIso(dateFormat: string): (text: string) => number {
  const parse = datePattern(dateFormat);
  if (/^y+-d/.test(dateFormat)) return parse;
  return (text) => {
    const time = parse(text);
    return Number.isNaN(time) ? parseIsoDate(text) : time;
  };
}
