import { withDelimiter } from "../text/rewrite.ts";

export const DELIMITERS = [",", ";", "\t", "|"];

export interface Dialect {
  /** As the scanner sees it. */
  readonly delimiter: string;
  /** The file's own delimiter, where `delimiter` only stands in for it. */
  readonly standsFor?: string;
  /** Empty for none. */
  readonly quote: string;
  /** What escapes a quote, or itself, inside quotes. A doubled quote is one quote in any case. */
  readonly escape?: string;
  /** What starts a comment line, if an option tells. Empty for nothing. */
  readonly comment?: string;
  /** A space follows each delimiter, so spaces around a field are not part of it. */
  readonly isPadded: boolean;
  /** Whether to drop the apostrophe that keeps a spreadsheet from running quoted text as a formula. */
  readonly escapesFormulas: boolean;
}

/** Text that a spreadsheet would run, and such text after apostrophes, which would otherwise be taken for escaped. */
export const FORMULA = /^'*[=+\-@\t\r]/;

function withoutSpaces(text: string): string {
  let [start, end] = [0, text.length];
  while (start < end && text[start] === " ") start++;
  while (start < end && text[end - 1] === " ") end--;
  return text.slice(start, end);
}

function unescaped(text: string, { quote, escape: mark }: Dialect): string {
  if (mark === undefined || !text.includes(mark)) return text.replaceAll(quote + quote, () => quote);
  let result = "";
  for (let at = 0; at < text.length; at++) {
    const [character, next] = [text[at], text[at + 1]];
    const isPair = character === mark ? next === quote || next === mark : character === quote && next === quote;
    result += isPair ? text[++at] : character;
  }
  return result;
}

/** The text of a cell as the file spells it, or null if it is empty and has no quotes. */
export function cellText(cell: string, dialect: Dialect): string | null {
  const { quote, isPadded, escapesFormulas, standsFor } = dialect;
  const trimmed = withoutSpaces(cell);
  if (quote === "" || !trimmed.startsWith(quote)) return (isPadded ? trimmed : cell) || null;
  const inner = unescaped(trimmed.slice(1, -1), dialect);
  const text = standsFor === undefined ? inner : withDelimiter(inner, standsFor);
  return escapesFormulas && text.startsWith("'") && FORMULA.test(text) ? text.slice(1) : text;
}

export const isQuoted = (cell: string, { quote }: Dialect): boolean =>
  quote !== "" && cell.trimStart().startsWith(quote);
