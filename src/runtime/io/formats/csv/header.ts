import { NULL_MARKER } from "../text/scalars.ts";
import type { Sample, SampleRow } from "./sample.ts";

// How much each oddity is trusted. Short rows are more common than titles, so even a file of them keeps its header.
const STRAY_QUOTE = 0.9;
const SHORT_ROW = 0.8;
const AFTER_TITLE = 0.7;
const ABOVE_LONE_CELL = 0.5;

/** A `#` that starts prose, rather than a value. */
export const PROSE_COMMENT = /^#(?:[ #]|[\r\n]*$)/;

export const isNumeric = (text: string): boolean =>
  (/\d/.test(text) && !/\p{L}/u.test(text)) || /^\d{4}-\d\d-\d\dT/.test(text);
/** A year or a date, which can name a column. */
const isPeriod = (text: string): boolean => /^(?:19|20)\d\d(?:$|[-/ ])|^\d\d?([-/.])\d\d?\1\d\d/.test(text);
const filled = ({ texts }: SampleRow): number => texts.filter((text) => text !== "").length;

/** The number of fields, less the empty ones at the end. */
export const extent = ({ texts }: SampleRow): number => texts.findLastIndex((text) => text !== "") + 1;

/** The most common of `sizes`, and of several the largest. */
export function mostCommon(sizes: readonly number[]): number {
  const counts = new Map<number, number>();
  for (const size of sizes) counts.set(size, (counts.get(size) ?? 0) + 1);
  return [...counts].sort((a, b) => b[1] - a[1] || b[0] - a[0])[0]?.[0] ?? 0;
}

const valuesAt = (rows: readonly SampleRow[], position: number): string[] =>
  rows.map(({ texts }) => texts[position] ?? "").filter((text) => !NULL_MARKER.test(text));

/** Whether `row` has numbers where those below it have, and nothing above any numbers that could name them. */
export function looksLikeData(row: SampleRow, below: readonly SampleRow[]): boolean {
  const numeric = row.texts
    .map((name, position) => ({ name, values: valuesAt(below, position) }))
    .filter(({ name, values }) => !NULL_MARKER.test(name) && values.length > 0 && values.every(isNumeric));
  return (
    numeric.length > 0 &&
    numeric.every(({ name, values }) => isNumeric(name) && (!isPeriod(name) || values.some(isPeriod)))
  );
}

/** Whether `row` is all words, and one of them stands above nothing but numbers or dates. */
export function standsOut(row: SampleRow, below: readonly SampleRow[]): boolean {
  if (row.texts.some(isNumeric)) return false;
  return row.texts.some((name, index) => {
    const values = valuesAt(below, index);
    return !NULL_MARKER.test(name) && values.length > 0 && values.every(isNumeric);
  });
}

/** A lone cell that is unlikely to be the name of a file's only column: it has several words, or delimiters after it. */
const isTitle = (row: SampleRow): boolean =>
  extent(row) === 1 &&
  (row.cells.length > 1 ||
    row.texts[0].startsWith("#") ||
    (row.texts[0].includes(" ") && !row.texts[0].includes("\t")));

/** The index of the row that names the columns: the first, unless those above a fuller one are clearly no part of the table. */
export function findHeader({ rows }: Sample): number {
  const pastComments = rows.findIndex(({ cells }) => !cells[0].startsWith("#"));
  if (pastComments > 0 && extent(rows[pastComments]) > 1 && standsOut(rows[pastComments], rows.slice(pastComments + 1)))
    return pastComments;
  const usual = mostCommon(
    rows
      .slice(rows.length >> 1)
      .filter(({ cells }) => !PROSE_COMMENT.test(cells[0]))
      .map(extent),
  );
  const index = rows.findIndex((row) => extent(row) >= usual && !row.texts.slice(1, extent(row)).includes(""));
  if (index <= 0) return 0;
  const [above, row, below] = [rows.slice(0, index), rows[index], rows.slice(index + 1)];
  const names = row.texts.slice(0, extent(row));
  if (above.some((other) => filled(other) >= filled(row)) || names.every(isNumeric)) return 0;
  return row.followsBlank || above.every(isTitle) || standsOut(row, below) ? index : 0;
}

/** From 0 to 1: how well the rows under `header` agree with it. A wrong delimiter makes their widths vary. */
export function agreement({ rows, faults, dialect }: Sample, header: number): number {
  const width = rows[header].cells.length;
  const below = rows.slice(header + 1);
  const credit = (row: SampleRow): number => {
    if (extent(row) > width || row.cells.length === 1) return 0;
    const hasStrayQuote = row.cells.some((cell) => cell.trimStart().indexOf(dialect.quote) > 0);
    return (row.cells.length < width ? SHORT_ROW : 1) * (hasStrayQuote ? STRAY_QUOTE : 1);
  };
  const share =
    below.reduce((sum, row) => sum + credit(row), credit(rows[header])) / (below.length + faults.length + 1);
  // Under a wrong delimiter, the real header looks like a title, or like a lone cell below the title.
  return share * (header > 0 ? AFTER_TITLE : 1) * (below[0]?.cells.length === 1 ? ABOVE_LONE_CELL : 1);
}
