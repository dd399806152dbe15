/** How spreadsheets and reports label a row of totals, in the most common languages. */
const WORDS =
  "totals?|totaal|totale?s?|totalt|sum|summe|summa|somme|suma|gesamt(?:summe)?|insgesamt|average|overall|all|" +
  "\\u0438\\u0442\\u043e\\u0433\\u043e|\\u0432\\u0441\\u0435\\u0433\\u043e|[\\u5408\\u603b\\u7e3d][\\u8a08\\u8ba1]";

const LABEL = /* @__PURE__ */ new RegExp(`^(?:(?:grand|sub|zwischen)[ -]?)?(?:${WORDS})(?:\\s*[:(].*|( .*))?$`, "i");

/** Whether a cell labels totals. With more words, as in `Total sales`, it does so only in a row that `hasGaps`. */
export function labelsTotals(text: string, hasGaps: boolean): boolean {
  const match = LABEL.exec(text);
  return match !== null && (hasGaps || match[1] === undefined);
}
