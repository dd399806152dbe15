export const DELIMITERS = [",", ";", "\t", "|"];

export interface Dialect {
  readonly delimiter: string;
  /** Empty for none. */
  readonly quote: string;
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

/** The text of a cell as the file spells it, or null if it is empty and has no quotes. */
export function cellText(cell: string, { quote, isPadded, escapesFormulas }: Dialect): string | null {
  const trimmed = withoutSpaces(cell);
  if (quote === "" || !trimmed.startsWith(quote)) return (isPadded ? trimmed : cell) || null;
  const text = trimmed.slice(1, -1).replaceAll(quote + quote, () => quote);
  return escapesFormulas && text.startsWith("'") && FORMULA.test(text) ? text.slice(1) : text;
}
