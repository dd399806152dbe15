import { looseName } from "../../../nearest-name.ts";
import type { Field } from "../../../schema/types.ts";
import { mayBeMissing } from "../../match-columns.ts";
import { errorAt } from "../text/faults.ts";
import type { TextFile } from "../text/file.ts";
import { needsStandIn, STAND_IN } from "../text/rewrite.ts";
import type { TextOptions } from "../text/syntax.ts";
import { DELIMITERS, type Dialect } from "./dialect.ts";
import { agreement, findHeader } from "./header.ts";
import { columnNames } from "./names.ts";
import { withRowNames } from "./row-names.ts";
import { type Sample, type SampleRow, sampleOf } from "./sample.ts";

/** The header that R's `write.table` gives. */
const SPACED_NAMES = /^"[^"]+"(?: "[^"]+")+$/;

/** One way to read the head of a file. */
interface Reading {
  readonly sample: Sample;
  /** An index into the sample's rows. Without a header, the first row's. */
  readonly header: number;
}

const widthOf = ({ sample, header }: Reading): number => sample.rows[header].cells.length;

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

/** A lone cell above rows that a delimiter cuts evenly may be a title, or the name of the only column. */
function mayHaveTitle({ sample: { rows } }: Reading): boolean {
  return (
    rows.length > 2 && rows.slice(1).every(({ cells }) => cells.length > 1 && cells.length === rows[1].cells.length)
  );
}

function chooseReading(readings: readonly Reading[], path: string, isUnguided: boolean): Reading {
  const split = readings.filter((reading) => widthOf(reading) > 1);
  if (split.length === 0) {
    if (!isUnguided || !readings.some(mayHaveTitle)) return readings[0];
    throw new Error(
      `${path}: the first line is ambiguous. If it is a title, set the skipLines option to 1. ` +
        "If it names the only column, set the delimiter option to a character that the values lack.",
    );
  }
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

const misfits = ({ rows, faults }: Sample): number =>
  faults.length + new Set(rows.map(({ cells }) => cells.length)).size;

/** The head of the file in `dialect`, or with Spark's backslashes if only those make its quotes close. */
function sampleWithEscapes(file: TextFile, from: number, dialect: Dialect): Sample {
  const sample = sampleOf(file, from, dialect);
  if (misfits(sample) <= 1 && sample.faults.length === 0) return sample;
  const pair = `\\${dialect.quote}`;
  const hasPair = (text: string): boolean => text.includes(pair);
  const mayEscape =
    sample.faults.some(({ fault }) => hasPair(fault.text)) || sample.rows.some(({ cells }) => cells.some(hasPair));
  if (!mayEscape || dialect.delimiter === "\\") return sample;
  const escaped = sampleOf(file, from, { ...dialect, escape: "\\" });
  return escaped.faults.length === 0 && misfits(escaped) < misfits(sample) ? escaped : sample;
}

/** One sample for each delimiter that the head of the file might have. */
function samplesOf(file: TextFile, from: number, options: TextOptions): Sample[] {
  const { quote = '"', comment, escapeFormulas: escapesFormulas = true } = options;
  const sample = (mark: string): Sample => {
    const marks = needsStandIn(mark) ? { delimiter: STAND_IN, standsFor: mark } : { delimiter: mark };
    const dialect = { ...marks, quote, comment, isPadded: false, escapesFormulas };
    const found =
      options.escape === undefined && quote !== ""
        ? sampleWithEscapes(file, from, dialect)
        : sampleOf(file, from, {
            ...dialect,
            escape: options.escape === quote ? undefined : options.escape || undefined,
          });
    return options.header === false ? found : withRowNames(found, options.rowNames);
  };
  if (options.delimiter !== undefined) return [sample(options.delimiter)];
  const [usual, ...others] = DELIMITERS.filter((mark) => mark !== quote);
  const first = sample(usual);
  if (first.faults[0]?.offset === from && SPACED_NAMES.test(first.faults[0].fault.text)) return [sample(" ")];
  const occurs = (mark: string): boolean => first.rows.some(({ cells }) => cells.some((cell) => cell.includes(mark)));
  return [first, ...others.filter((mark) => first.faults.length > 0 || occurs(mark)).map(sample)];
}

/** The most believable way to read the text at `from`. Its sample has no rows if all are blank. */
export function findReading(file: TextFile, from: number, options: TextOptions, fields?: readonly Field[]): Reading {
  const samples = samplesOf(file, from, options);
  const usable = samples.filter(({ rows }) => rows.length > 0);
  const isUnguided = fields === undefined && options.skipLines === undefined;
  const reading =
    usable.length > 0
      ? chooseReading(possibleReadings(usable, options, fields), file.path, isUnguided)
      : { sample: samples[0], header: 0 };
  const { rows, faults } = reading.sample;
  // A header with a bad quote must not pass for a title.
  if (faults.length > 0 && options.header !== false && (rows.length === 0 || faults[0].offset < rows[0].start)) {
    throw errorAt(file, faults[0].offset, { ...faults[0].fault, isFatal: true });
  }
  if (options.quote !== undefined || !quotesWithApostrophes(reading.sample)) return reading;
  return findReading(file, from, { ...options, quote: "'" }, fields);
}
