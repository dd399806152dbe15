import type { Field } from "../../schema/types.ts";
import { looseName, matchColumns, mayBeMissing } from "../match-columns.ts";
import { errorAt } from "../text/faults.ts";
import type { TextFile } from "../text/file.ts";
import { lineAt } from "../text/lines.ts";
import type { Layout, TextOptions } from "../text/syntax.ts";
import { cellText, DELIMITERS, type Dialect } from "./dialect.ts";
import { agreement, extent, findHeader, mostCommon } from "./header.ts";
import { afterPreface } from "./preface.ts";
import { type Sample, type SampleRow, sampleOf } from "./sample.ts";

export const COLUMN_LIMIT = 100_000;

export interface CsvLayout extends Layout {
  readonly dialect: Dialect;
  readonly hasHeader: boolean;
  readonly width: number;
  /** The first row has more delimiters at its end than the header, so other rows may too. */
  readonly endsWithDelimiter: boolean;
  /** For each declared column its field's position, or -1. */
  readonly positions: readonly number[];
}

/** One way to read the head of a file. */
interface Reading {
  readonly sample: Sample;
  /** An index into the sample's rows. Without a header, the first row's. */
  readonly header: number;
}

const widthOf = ({ sample, header }: Reading): number => sample.rows[header].cells.length;

/** Spark's name for a column that has none. */
const nameAt = (position: number): string => `_c${position}`;

/** The names in a header. One that repeats gets its number, as in `total_1` and `total_2`. */
function columnNames(header: SampleRow, dialect: Dialect, fields: readonly Field[] = []): string[] {
  const declared = new Set(fields.map(({ name }) => name));
  const names = header.cells.map((cell, position) => {
    const exact = cellText(cell, dialect) ?? "";
    return declared.has(exact) ? exact : exact.trim() || nameAt(position);
  });
  const taken = new Set<string>();
  const repeated = new Set(names.filter((name) => taken.has(name) || !taken.add(name)));
  return names.map((name) => {
    // A field of this name is ambiguous, which matching reports.
    if (!repeated.has(name) || fields.some((field) => looseName(field.name) === looseName(name))) return name;
    let number = 1;
    while (taken.has(`${name}_${number}`)) number++;
    taken.add(`${name}_${number}`);
    return `${name}_${number}`;
  });
}

/** The row that names the declared columns, wherever the file's shape alone would put the header. */
function namingRow(sample: Sample, fields: readonly Field[]): Reading[] {
  const { rows, dialect } = sample;
  const matches = (row: SampleRow): number => {
    const names = new Set(columnNames(row, dialect, fields).map(looseName));
    const missing = fields.filter((field) => !names.has(looseName(field.name)));
    return missing.every(mayBeMissing) ? fields.length - missing.length : 0;
  };
  const likely = findHeader(sample);
  if (matches(rows[likely]) > 0) return [{ sample, header: likely }];
  // One name could also be a value in the table.
  const header = rows.findIndex((row, index) => matches(row) > (index === 0 || row.followsBlank ? 0 : 1));
  return header < 0 ? [] : [{ sample, header }];
}

function chooseReading(readings: readonly Reading[], path: string): Reading {
  const split = readings.filter((reading) => widthOf(reading) > 1);
  if (split.length === 0) return readings[0];
  const scores = split.map(({ sample, header }) => agreement(sample, header));
  const best = split.filter((_, index) => scores[index] === Math.max(...scores));
  // Unlike the others, a tab is hardly ever part of a value.
  const chosen = best.length === 1 ? best[0] : best.find(({ sample }) => sample.dialect.delimiter === "\t");
  if (chosen) return chosen;
  const choices = best.map(({ sample }) => JSON.stringify(sample.dialect.delimiter)).join(" or ");
  throw new Error(
    `${path}: the delimiter is ambiguous, since ${choices} would each give a table. Set the delimiter option.`,
  );
}

function possibleReadings(samples: readonly Sample[], options: TextOptions, fields?: readonly Field[]): Reading[] {
  const atFirstRow = samples.map((sample) => ({ sample, header: 0 }));
  if (options.header === false) {
    const fitting = atFirstRow.filter((reading) => widthOf(reading) === fields?.length);
    return fitting.length > 0 && fields?.length !== 1 ? fitting : atFirstRow;
  }
  if (options.skipLines !== undefined) return atFirstRow;
  const named = fields ? samples.flatMap((sample) => namingRow(sample, fields)) : [];
  return named.length > 0 ? named : samples.map((sample) => ({ sample, header: findHeader(sample) }));
}

/** A row of several fields that are all in apostrophes shows that they, and not double quotes, are the file's quotes. */
function quotesWithApostrophes({ rows }: Sample): boolean {
  const isQuoted = ({ cells }: SampleRow): boolean =>
    cells.length > 1 && cells.every((cell) => /^ *'.*' *$/.test(cell));
  return rows.some(isQuoted) && !rows.some(({ cells }) => cells.some((cell) => /^ *"/.test(cell)));
}

function readHead(file: TextFile, from: number, options: TextOptions, fields?: readonly Field[]): Reading | undefined {
  const { quote = '"', escapeFormulas: escapesFormulas = true } = options;
  const delimiters =
    options.delimiter === undefined ? DELIMITERS.filter((mark) => mark !== quote) : [options.delimiter];
  const samples = delimiters.map((delimiter) =>
    sampleOf(file, from, { delimiter, quote, isPadded: false, escapesFormulas }),
  );
  const usable = samples.filter(({ rows }) => rows.length > 0);
  const reading = usable.length > 0 ? chooseReading(possibleReadings(usable, options, fields), file.path) : undefined;
  const { rows, faults } = reading?.sample ?? samples[0];
  // A header with a bad quote must not pass for a title.
  if (faults.length > 0 && options.header !== false && !(rows[0]?.start < faults[0].offset)) {
    throw errorAt(file, faults[0].offset, { ...faults[0].fault, isFatal: true });
  }
  if (reading === undefined || options.quote !== undefined || !quotesWithApostrophes(reading.sample)) return reading;
  return readHead(file, from, { ...options, quote: "'" }, fields);
}

export interface Table {
  readonly layout: CsvLayout;
  readonly names: readonly string[];
}

/** Finds the dialect and the header, and binds `fields` to its names. Undefined for a file with nothing in it. */
export function findTable(file: TextFile, options: TextOptions, fields?: readonly Field[]): Table | undefined {
  const { start, delimiter } = afterPreface(file, options);
  const reading = readHead(file, start, { ...options, delimiter }, fields);
  const hasHeader = options.header !== false;
  if (reading === undefined && (hasHeader || fields === undefined)) return undefined;
  const { rows = [], dialect = { delimiter: delimiter ?? ",", quote: '"', isPadded: false, escapesFormulas: true } } =
    reading?.sample ?? {};
  const header: SampleRow | undefined = rows[reading?.header ?? 0];
  const widths = rows.map(({ cells }) => cells.length);
  const names = hasHeader
    ? columnNames(header, dialect, fields)
    : Array.from({ length: fields ? Math.max(fields.length, mostCommon(widths)) : Math.max(...widths) }, (_, at) =>
        nameAt(at),
      );
  if (names.length > COLUMN_LIMIT) {
    throw new Error(
      `${file.path}: it has ${names.length} columns, and the limit is ${COLUMN_LIMIT}. Check the delimiter option.`,
    );
  }
  const first: SampleRow | undefined = rows[rows.indexOf(header) + 1];
  const isPadded =
    names.length > 1 && header?.cells.length > 1 && header.cells.slice(1).every((cell) => cell.startsWith(" "));
  const layout: CsvLayout = {
    start: hasHeader ? header.end : start,
    dialect: {
      ...dialect,
      isPadded: isPadded && (hasHeader || rows.every(({ cells }) => /^ |^$/.test(cells[1] ?? ""))),
    },
    hasHeader,
    width: names.length,
    endsWithDelimiter: first?.cells.length > names.length && extent(first) <= names.length,
    positions:
      fields && hasHeader ? bind(fields, names, file, header) : (fields ?? names).map((_, position) => position),
  };
  return { layout, names };
}

function bind(fields: readonly Field[], names: readonly string[], file: TextFile, header: SampleRow): number[] {
  const place = `${file.path}, line ${lineAt(file, header.start)}`;
  const known = new Set(names.map(looseName));
  try {
    return matchColumns(fields, names, place);
  } catch (error) {
    if (error instanceof Error && !fields.some(({ name }) => known.has(looseName(name)))) {
      error.message += " If that line is not the header, set the header, skipLines or delimiter option.";
    }
    throw error;
  }
}
