import type { FileSpec } from "../../../plan/source.ts";
import { isScalar } from "../../../schema/build.ts";
import type { DataType, Field } from "../../../schema/types.ts";
import type { Assembler, Encode, FormatWriter } from "../../format-writer.ts";
import { type Formatter, jsonFormatter } from "../json/format.ts";
import { mixedCell } from "../json/mixed.ts";
import { SPACE } from "../text/ascii.ts";
import { checkOptions } from "../text/options.ts";
import { cellText } from "../text/scalar-text.ts";
import { ANYWHERE, AT_AN_END, specialTable } from "../text/write-cells.ts";
import { checkRecordSize, lineEncoder } from "../text/write-lines.ts";
import { DELIMITERS, FORMULA } from "./dialect.ts";
import { COLUMN_LIMIT } from "./layout.ts";

/** Text that some reader would cut, trim, or take for null or for a mark. Any usual delimiter could mislead detection. */
export const NEEDS_QUOTES = /[",;\t|\r\n]|^\s|\s$|^$|^sep=|^'.*'$/i;
/** These start like formulas, but run nothing. */
export const HARMLESS = /^[+-]?[\d.]*$/;
/** Beside semicolons, a reader could take its point for a thousands separator. */
export const LIKE_THOUSANDS = /^-?[1-9]\d{0,2}\.\d{3}$/;

/** A row needs some column, or it would be a blank line. */
const NO_COLUMNS: readonly Field[] = [{ name: "_empty", type: { kind: "void", absent: "null" } }];

const inQuotes = (text: string): string => `"${text.replaceAll('"', '""')}"`;

function textFormatter(delimiter: string, escapesFormulas: boolean): (text: string) => string {
  return (text) => {
    const needsQuotes = NEEDS_QUOTES.test(text) || text.includes(delimiter);
    // Our reader drops an apostrophe before a formula in quotes, so text that has its own must gain another.
    const isEscaped =
      FORMULA.test(text) && (escapesFormulas ? !HARMLESS.test(text) : needsQuotes && text.startsWith("'"));
    return isEscaped ? inQuotes(`'${text}`) : needsQuotes ? inQuotes(text) : text;
  };
}

function cellFormatter(type: DataType, delimiter: string, formatText: Formatter): Formatter {
  if (type.kind === "string") return formatText;
  if (type.kind === "mixed") {
    const formatJson = jsonFormatter(type);
    const quote = textFormatter(delimiter, false);
    const isPlainText = (value: unknown): boolean =>
      typeof value === "string" && value !== "" && mixedCell(type, value) === value;
    return (value) => (isPlainText(value) ? formatText(value) : quote(formatJson(value)));
  }
  const text = isScalar(type) ? cellText(type) : jsonFormatter(type);
  if (!isScalar(type) || type.kind === "binary" || !DELIMITERS.includes(delimiter)) {
    const quote = type.kind === "binary" ? formatText : textFormatter(delimiter, false);
    return (value) => quote(text(value));
  }
  const hasFractions = type.kind === "double" || type.kind === "float";
  return delimiter === ";" && hasFractions ? (value) => text(value).replace(LIKE_THOUSANDS, "$&0") : text;
}

/** Takes in every text that `textFormatter` would change. */
function specialBytes(delimiter: string): Uint8Array {
  const special = new Uint8Array(256).fill(AT_AN_END, 0, SPACE + 1);
  for (const mark of "'+-@") special[mark.charCodeAt(0)] = AT_AN_END;
  // Unicode's spaces start with these bytes, and end with one that continues a character.
  for (const byte of [0xc2, 0xe1, 0xe2, 0xe3, 0xef]) special[byte] = AT_AN_END;
  special.fill(AT_AN_END, 0x80, 0xc0);
  for (const byte of new TextEncoder().encode(`",;\t|\r\n=${delimiter}`)) special[byte] = ANYWHERE;
  return specialTable(special);
}

function encoder({ columns: { fields }, options, endsLinesWithCr }: FileSpec): Encode<undefined> {
  checkOptions(options);
  if (fields.length > COLUMN_LIMIT) {
    throw new RangeError(`Cannot write ${fields.length} columns, since CSV is read only up to ${COLUMN_LIMIT}.`);
  }
  const { delimiter = ",", escapeFormulas = true } = options;
  const formatText = textFormatter(delimiter, escapeFormulas);
  const shortcuts = { special: specialBytes(delimiter), quotes: false, fractions: delimiter !== ";", allPlaces: true };
  const cells = fields.map(({ name, type }, index) => {
    const before = index === 0 ? "" : delimiter;
    const format = cellFormatter(type, delimiter, formatText);
    // Any other delimiter could be part of a number or a date.
    const hasShortcuts = type.kind === "string" || DELIMITERS.includes(delimiter);
    return { name, type, before, absent: before, format, shortcuts: hasShortcuts ? shortcuts : undefined };
  });
  const shown = fields.length > 0 ? fields : NO_COLUMNS;
  // A row of nulls would look blank. Quotes around nothing are still null where the column is not text.
  const marked = shown.findIndex(({ type }) => type.kind !== "string" && type.kind !== "binary");
  const allNulls = shown.map((_, index) => (index === marked ? '""' : "")).join(delimiter);
  const delimiterBytes = new TextEncoder().encode(delimiter).length * (shown.length - 1);
  const blank = { length: delimiterBytes, text: allNulls };
  return lineEncoder({ cells, blank, ending: endsLinesWithCr ? "\r\n" : "\n" });
}

function assembler({ columns: { fields }, options }: FileSpec): Assembler<undefined> {
  const { delimiter = ",", header = true, escapeFormulas = true } = options;
  const names = (fields.length > 0 ? fields : NO_COLUMNS).map(({ name }) => name);
  const line = names.map(textFormatter(delimiter, escapeFormulas)).join(delimiter);
  const heading = header ? [new TextEncoder().encode(`${line}\n`)] : [];
  checkRecordSize(heading[0]?.length ?? 0);
  return { start: () => heading, add: ({ bytes }) => [bytes], finish: () => [] };
}

export const writer: FormatWriter<undefined> = { encoder, assembler };
