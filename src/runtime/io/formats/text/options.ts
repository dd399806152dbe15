import { findZone } from "../../../expression/calendar/zones.ts";
import { datePattern } from "../../../expression/date-text.ts";
import type { WriteOptions } from "../../../plan/file-options.ts";
import type { TextOptions } from "./syntax.ts";

const isMark = (text: unknown): boolean => typeof text === "string" && /^[^\0\n\r \x80-\uffff]$/.test(text);
const isCharacter = (text: unknown): boolean => typeof text === "string" && /^[^\n\r\p{Cs}]$/u.test(text);
const isTexts = (value: unknown): boolean => [value].flat().every((text) => typeof text === "string");
const isCount = (value: unknown): boolean => Number.isInteger(value) && (value as number) >= 0;
const isBoolean = (value: unknown): boolean => typeof value === "boolean";

type Rule = readonly [fits: (value: unknown, options: TextOptions) => boolean, expected: string];

const COUNT: Rule = [isCount, "a whole number, 0 or more"];

const RULES: { readonly [Name in keyof TextOptions]?: Rule } = {
  at: [(path) => typeof path === "string" && path !== "", 'a path of keys, such as "features" or "data.items"'],
  comment: [(start) => typeof start === "string" && !/[\n\r]/.test(start), 'what starts a comment line, such as "#"'],
  currency: [(signs) => isBoolean(signs) || isTexts(signs), 'a sign such as "$", a list of them, or true'],
  decimal: [(mark) => mark === "." || mark === ",", '"." or ","'],
  delimiter: [
    (mark, { quote = '"' }) => isCharacter(mark) && mark !== quote,
    "one character other than the quote and line breaks",
  ],
  escape: [(mark) => mark === "" || isMark(mark), 'one ASCII character, such as "\\"'],
  nullValues: [isTexts, 'a list of texts, such as ["-", "-999"]'],
  quote: [(mark) => mark === "" || isMark(mark), 'one ASCII character, or "" for none'],
  rowNames: [isBoolean, "true or false"],
  skipFooter: COUNT,
  skipLines: COUNT,
  timeZone: [(name) => findZone(name) !== undefined, 'a time zone such as "Europe/Oslo" or "UTC"'],
};

export function checkOptions(given: TextOptions | WriteOptions): void {
  const options = given as TextOptions;
  for (const [name, [fits, expected]] of Object.entries(RULES)) {
    const value = options[name as keyof TextOptions];
    if (value === undefined || fits(value, options)) continue;
    throw new TypeError(`The ${name} option must be ${expected}, not ${JSON.stringify(value)}.`);
  }
  if (options.dateFormat !== undefined && options.dateFormat !== "auto") datePattern(options.dateFormat);
}

export const nullValuesOf = ({ nullValues = [] }: TextOptions): string[] => [nullValues].flat();
