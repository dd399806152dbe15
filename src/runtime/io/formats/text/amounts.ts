// Amounts as banks and accountants write them: `-$694.48`, `1.204,10 €`, `(750.00)` and `750.00-`.
import type { TextOptions } from "./syntax.ts";

export interface Amount {
  /** The number alone, after a minus sign if it is negative. */
  readonly number: string;
  readonly currency: string | undefined;
}

/** A cent is a hundredth, so its sign cannot just be dropped. */
const SIGNS = "(?!\\xa2)[A-Z]{0,3}\\p{Sc}|kr\\.?|Fr\\.?|Rs\\.?|z\\u0142|K\\u010d|lei|\\u5143|\\u5186";
/** Digits and signs as an East Asian keyboard types them. */
const FULL_WIDTH = /[\uff08-\uff19]+/g;
const NUMBER = /^(?:[-\u2212]\s*([\d.,].*)|\(\s*([\d.,].*)\)|([\d.,].*)-|\+?\s*([\d.,].*))$/;

const literally = (text: string): string => text.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");

/** Regular expression source for the currencies that the option names, or else for the usual ones. */
function currencies(option: TextOptions["currency"]): string {
  if (option === undefined || option === true) return [SIGNS, ...Intl.supportedValuesOf("currency")].join("|");
  const named = [option || []].flat().filter((sign) => sign !== "");
  const longestFirst = named.sort((a, b) => b.length - a.length);
  return longestFirst.map(literally).join("|") || "(?!)";
}

/** Takes an amount apart. It gives undefined for other text, but does not check the digits. */
export function amountReader(option: TextOptions["currency"]): (text: string) => Amount | undefined {
  const signs = currencies(option);
  const sign = new RegExp(`(?<=^[-+\\u2212(]? ?)(?:${signs})|(?:${signs})(?= ?[)-]?$)`, "u");
  return (written) => {
    const text = written.replace(FULL_WIDTH, (characters) => characters.normalize("NFKC"));
    const currency = sign.exec(text);
    const rest = currency
      ? (text.slice(0, currency.index) + text.slice(currency.index + currency[0].length)).trim()
      : text;
    // So a spreadsheet shows zero in its accounting format.
    if (currency && rest === "-") return { number: "0", currency: currency[0] };
    const [, minus, brackets, trailing, positive] = NUMBER.exec(rest) ?? [];
    const negative = minus ?? brackets ?? trailing;
    // One digit in brackets is more often the mark of a footnote.
    const isFootnote = brackets?.length === 1 && !currency && option === undefined;
    if (isFootnote || (negative ?? positive) === undefined) return undefined;
    return { number: (negative === undefined ? positive : `-${negative}`).trim(), currency: currency?.[0] };
  };
}
