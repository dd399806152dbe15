import { datePattern } from "../../../expression/date-text.ts";
import type { WriteOptions } from "../../../plan/file-options.ts";
import type { TextOptions } from "./syntax.ts";

const isMark = (text: unknown): boolean => typeof text === "string" && /^[^\0\n\r\x80-\uffff]$/.test(text);

function refuse(name: string, value: unknown, expected: string): never {
  throw new TypeError(`The ${name} option must be ${expected}, not ${JSON.stringify(value)}.`);
}

export function checkOptions(options: TextOptions | WriteOptions): void {
  const { delimiter, quote = '"', decimal, skipLines, dateFormat } = options as TextOptions;
  if (quote !== "" && (!isMark(quote) || quote === " ")) refuse("quote", quote, 'one ASCII character, or "" for none');
  if (delimiter !== undefined && (!isMark(delimiter) || delimiter === quote)) {
    refuse("delimiter", delimiter, "one ASCII character other than the quote and line breaks");
  }
  if (decimal !== undefined && decimal !== "." && decimal !== ",") refuse("decimal", decimal, '"." or ","');
  if (skipLines !== undefined && !(Number.isInteger(skipLines) && skipLines >= 0)) {
    refuse("skipLines", skipLines, "a whole number, 0 or more");
  }
  if (dateFormat !== undefined) datePattern(dateFormat);
}
