import { isScalar } from "../../schema/build.ts";
import type { DataType, Field } from "../../schema/types.ts";
import type { FileRow, FormatWriter } from "../format-writer.ts";
import { type Formatter, jsonFormatter } from "../json/format.ts";
import { checkOptions } from "../text/options.ts";
import { inPieces } from "../text/pieces.ts";
import { fieldOf, SCALAR_TEXT } from "../text/scalar-text.ts";
import { DELIMITERS, FORMULA } from "./dialect.ts";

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
  const text = isScalar(type) ? SCALAR_TEXT[type.kind] : jsonFormatter(type);
  if (!isScalar(type) || type.kind === "binary" || !DELIMITERS.includes(delimiter)) {
    const quote = type.kind === "binary" ? formatText : textFormatter(delimiter, false);
    return (value) => quote(text(value));
  }
  const hasFractions = type.kind === "double" || type.kind === "float";
  return delimiter === ";" && hasFractions ? (value) => text(value).replace(LIKE_THOUSANDS, "$&0") : text;
}

export const writer: FormatWriter = (columns, rows, options) => {
  checkOptions(options);
  const fields = columns.fields.length > 0 ? columns.fields : NO_COLUMNS;
  const { delimiter = ",", header = true, escapeFormulas = true } = options;
  const formatText = textFormatter(delimiter, escapeFormulas);
  const formats = fields.map(({ type }) => cellFormatter(type, delimiter, formatText));
  // A row of nulls would look blank. Quotes around nothing are still null where the column is not text.
  const marked = fields.findIndex(({ type }) => type.kind !== "string" && type.kind !== "binary");
  const allNulls = fields.map((_, index) => (index === marked ? '""' : "")).join(delimiter);

  function line(row: FileRow): string {
    let text = "";
    for (let index = 0; index < fields.length; index++) {
      const value = fieldOf(row, fields[index].name);
      if (index > 0) text += delimiter;
      if (value != null) text += formats[index](value);
    }
    return text.length < fields.length ? allNulls : text;
  }

  return inPieces(rows, line, header ? `${fields.map(({ name }) => formatText(name)).join(delimiter)}\n` : "");
};
