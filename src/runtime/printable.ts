const ESCAPES: Record<string, string> = {
  "\n": "\\n",
  "\r": "\\r",
  "\t": "\\t",
  "\b": "\\b",
  "\f": "\\f",
  "\v": "\\v",
};

/** Control characters, line separators and the marks that reorder text. */
const UNPRINTABLE = /[\p{Cc}\p{Zl}\p{Zp}\p{Bidi_Control}]/gu;

const escaped = (mark: string): string =>
  ESCAPES[mark] ?? `\\u${mark.charCodeAt(0).toString(16).toUpperCase().padStart(4, "0")}`;

/** `text` on one line, with nothing that a terminal would act on. */
export const printable = (text: string): string => text.replace(UNPRINTABLE, escaped);

/** As `printable`, but its lines stay lines. */
export const printableLines = (text: string): string => text.split("\n").map(printable).join("\n");

/** `error`, with no terminal codes. For the errors of code that runs none of the user's, whose own stay as they are. */
export function printableError(error: unknown): unknown {
  if (!(error instanceof Error) || printableLines(error.message) === error.message) return error;
  return Object.assign(error, { stack: printableLines(error.stack ?? ""), message: printableLines(error.message) });
}

export function withPrintableErrors<Result>(work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    throw printableError(error);
  }
}
