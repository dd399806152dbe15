import { looseName } from "../../../nearest-name.ts";
import type { Field } from "../../../schema/types.ts";
import { matchColumns } from "../../match-columns.ts";
import type { TextFile } from "../text/file.ts";
import { lineAt } from "../text/lines.ts";
import type { Layout, TextOptions } from "../text/syntax.ts";
import type { Dialect } from "./dialect.ts";
import { extent, mostCommon } from "./header.ts";
import { columnNames, nameAt } from "./names.ts";
import { afterPreface } from "./preface.ts";
import { findReading } from "./reading.ts";
import type { Sample, SampleRow } from "./sample.ts";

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

export interface Table {
  readonly layout: CsvLayout;
  readonly names: readonly string[];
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

const isPadded = ({ cells }: SampleRow): boolean =>
  cells.length > 1 && cells.slice(1).every((cell) => cell.startsWith(" "));

function withHeader(file: TextFile, { rows, dialect }: Sample, index: number, fields?: readonly Field[]): Table {
  const [header, first] = [rows[index], rows.at(index + 1)];
  const names = columnNames(header, dialect, fields);
  const layout: CsvLayout = {
    start: header.end,
    dialect: { ...dialect, isPadded: isPadded(header) },
    hasHeader: true,
    width: names.length,
    endsWithDelimiter: first !== undefined && first.cells.length > names.length && extent(first) <= names.length,
    positions: fields ? bind(fields, names, file, header) : [...names.keys()],
  };
  return { layout, names };
}

function withoutHeader({ rows, dialect }: Sample, start: number, fields?: readonly Field[]): Table {
  const widths = rows.map(({ cells }) => cells.length);
  const width = fields ? Math.max(fields.length, mostCommon(widths)) : Math.max(...widths);
  const names = Array.from({ length: width }, (_, position) => nameAt(position));
  const layout: CsvLayout = {
    start,
    dialect: { ...dialect, isPadded: rows.length > 0 && rows.every(isPadded) },
    hasHeader: false,
    width,
    endsWithDelimiter: false,
    positions: [...(fields ?? names).keys()],
  };
  return { layout, names };
}

/** Finds the dialect and the header, and binds `fields` to its names. Undefined for a file with nothing in it. */
export function findTable(file: TextFile, options: TextOptions, fields?: readonly Field[]): Table | undefined {
  const { start, delimiter } = afterPreface(file, options);
  const { sample, header } = findReading(file, start, { ...options, delimiter }, fields);
  const hasHeader = options.header !== false;
  // Without a header, blank lines may yet be rows of the declared type.
  if (sample.rows.length === 0 && (hasHeader || fields === undefined)) return undefined;
  const table = hasHeader ? withHeader(file, sample, header, fields) : withoutHeader(sample, start, fields);
  if (table.names.length <= COLUMN_LIMIT) return table;
  throw new Error(
    `${file.path}: it has ${table.names.length} columns, and the limit is ${COLUMN_LIMIT}. Check the delimiter option.`,
  );
}
