// Lines that people and programs put among a table's rows: comments, units, totals and notes.
import { NULL_MARKER } from "../text/scalars.ts";
import { type Doubt, FOOTER_ROWS, type Place } from "../text/syntax.ts";
import { labelsTotals } from "../text/totals.ts";
import { cellText, type Dialect, isQuoted } from "./dialect.ts";
import { isNumeric, PROSE_COMMENT } from "./header.ts";
import type { SampleRow } from "./sample.ts";

/** What the rows at the head of a file are like. */
export interface Habits {
  /** The positions that hold numbers or dates, by the declared types or else by those rows. */
  readonly valuePositions: readonly number[];
  /** Each has its first cell, and another. */
  readonly isDense: boolean;
  /** There are lines that start with `#` above the header. */
  readonly hasComments: boolean;
  /** Most rows start with `#`, as colours and ranks do. */
  readonly startsWithHash: boolean;
}

interface Table {
  readonly dialect: Dialect;
  readonly width: number;
  readonly habits: Habits;
}

const NOTE = /^[*\xa9(]|^\p{L}[^:]{2,40}: |^(?:\S+ ){4}/u;
const OTHER_COMMENT = /^(?:\/\/|%|--|;)(?= |\p{L})/u;

export const commentRemedy = (start: string): string =>
  `If it is a comment, set the comment option to ${JSON.stringify(start)}. If it is a row, set that option to "".`;

const isFilled = (text: string): boolean => text !== "";
const isWord = (text = ""): boolean => !/\d|^[+-]?(?:nan|inf|infinity)$/i.test(text) && !NULL_MARKER.test(text);

export function habitsOf(
  rows: readonly SampleRow[],
  width: number,
  hasComments: boolean,
  declared?: readonly number[],
): Habits {
  const full = rows.filter(({ cells }) => cells.length >= width);
  const plain = full.filter(({ cells }) => !cells[0].startsWith("#"));
  const holdsValues = (position: number): boolean => {
    const texts = plain.map(({ texts }) => texts[position]).filter((text) => !NULL_MARKER.test(text));
    return texts.length > 0 && texts.every(isNumeric);
  };
  const beforeNotes = rows.findLastIndex(({ texts }) => texts.slice(1).some(isFilled)) + 1;
  const inner = rows.slice(0, Math.max(2, Math.min(beforeNotes, rows.length - FOOTER_ROWS)));
  return {
    valuePositions: declared ?? Array.from({ length: width }, (_, position) => position).filter(holdsValues),
    isDense: rows.length > 2 && inner.every(({ texts }) => isFilled(texts[0]) && texts.slice(1).some(isFilled)),
    hasComments,
    startsWithHash: plain.length * 2 < full.length,
  };
}

/** Near enough for a doubt, and it takes a record with bad quotes too. */
function textsOf(record: string, dialect: Dialect): string[] {
  const cells: string[] = [];
  let isOpen = false;
  for (const piece of record.split(dialect.delimiter)) {
    cells.push(isOpen ? cells.pop() + dialect.delimiter + piece : piece);
    if (isOpen || isQuoted(piece, dialect)) isOpen = isOpen !== (piece.split(dialect.quote).length % 2 === 0);
  }
  return cells.map((cell) => cellText(cell, dialect)?.trim() ?? "");
}

const hasWordForValue = (texts: readonly string[], { valuePositions }: Habits): boolean =>
  valuePositions.some((position) => isWord(texts[position]));

/** What a line of `found` fields that starts with `#` is, where no option tells. */
export function judgeHashLine(
  line: string,
  found: number,
  { dialect, width, habits }: Table,
): "row" | "comment" | "unclear" {
  const isProse = PROSE_COMMENT.test(line);
  if (width > 1 && found === 1 && isProse) return "comment";
  if (habits.startsWithHash || /^#N\/A\b|^#[A-Z/0]+[!?]/.test(line)) return "row";
  if (habits.hasComments) return isProse || found !== width ? "comment" : "unclear";
  return found !== width || (isProse && hasWordForValue(textsOf(line, dialect), habits)) ? "unclear" : "row";
}

/** Whether most lines of a record, cut at every delimiter, would be rows: then its quotes may be plain text. */
export function hidesRows(record: string, { dialect, width, habits }: Table): boolean {
  if (width === 1 || record.includes(dialect.quote + dialect.quote)) return false;
  const lines = record.split(/[\r\n]+/).map((line) => line.split(dialect.delimiter));
  const rows = lines.filter((texts) => texts.length === width && isFilled(texts[0]) && !hasWordForValue(texts, habits));
  return rows.length * 2 > lines.length;
}

const FOOTER_REMEDY = "set the skipFooter option to the number of lines to leave out at the end";

/** Why `line` may be no row. `skipFooter` is that option. */
export function doubtOf(
  line: string,
  place: Place,
  { dialect, width, habits }: Table,
  skipFooter?: number,
): Doubt | undefined {
  const texts = textsOf(line, dialect);
  const filled = texts.filter(isFilled);
  const comment = dialect.comment === undefined && texts.length < width ? OTHER_COMMENT.exec(line)?.[0] : undefined;
  if (comment) return { topic: "comment", advice: commentRemedy(comment) };
  if (width > 1 && filled.length === 0 && !(dialect.quote && line.includes(dialect.quote))) {
    const advice =
      "A line of delimiters is one where every column can be empty. If it is only a blank row, filter it out.";
    return { topic: "blank", advice };
  }
  const isTotals = width > 1 && labelsTotals(filled[0] ?? "", filled.length < width);
  if (place.isLast && skipFooter !== 0) {
    const lacksLabel = !isFilled(texts[0]) && (filled.length < width - 1 || !habits.valuePositions.includes(0));
    const isBareTotals = lacksLabel && filled.length > 0 && filled.every(isNumeric);
    const isNote = width > 1 && filled.length === 1 && (texts.length === 1 ? /[\p{L}`=*]|--/u : NOTE).test(texts[0]);
    if (isTotals || (habits.isDense && (isBareTotals || isNote))) {
      const what = isTotals || isBareTotals ? "totals" : "a note";
      return { topic: "footer", advice: `If it is ${what}, ${FOOTER_REMEDY}; if it is a row, to 0.` };
    }
  }
  const skipping = "declare the row type and skip it with onBadRow";
  if (isTotals && !place.isFirst && !place.isLast)
    return { topic: "subtotals", advice: `If it is totals, ${skipping}.` };
  const namesUnit = (position: number): boolean =>
    isWord(texts[position]) && /[\p{L}\p{S}%]/u.test(texts[position] ?? "");
  if (place.isFirst && width > 1 && !texts.some(isNumeric) && habits.valuePositions.some(namesUnit)) {
    return { topic: "units", advice: `If it is a row of units or a second header, ${skipping}.` };
  }
  return undefined;
}
