/** A row that could not be read. Lines count from 1; in Parquet and Arrow, `line` is the row's number. */
export interface BadRow {
  readonly file: string;
  readonly line: number;
  /** The column's name, unless the fault is in the row's structure. */
  readonly column?: string;
  readonly value?: string;
  readonly expected: string;
  readonly message: string;
}

export interface ReadOptions {
  /** Reports and skips a bad row, which would otherwise stop the read. */
  readonly onBadRow?: (row: BadRow) => void;
  /** CSV: false when the first line is data. Columns then bind by position. */
  readonly header?: boolean;
  /** CSV: the separator. By default it is detected. */
  readonly delimiter?: string;
  /** CSV: how many lines come before the header. By default a title is detected. */
  readonly skipLines?: number;
  /** CSV: the quote character, `"` by default, or `""` for none. */
  readonly quote?: string;
  /** The text encoding. By default it is detected. */
  readonly encoding?: string;
  /** A pattern such as `dd-MM-yyyy HH:mm`, for dates that could be read in two ways. */
  readonly dateFormat?: string;
  /** The decimal mark, for numbers such as `1,234` that could be read in two ways. */
  readonly decimal?: "." | ",";
  /** CSV: false to keep the apostrophe in a cell such as `"'=1+1"`, which `write.csv` adds for spreadsheets. */
  readonly escapeFormulas?: boolean;
}

export interface WriteOptions {
  /** CSV: false to leave out the line of column names. */
  readonly header?: boolean;
  /** CSV: the separator. By default a tab in a `.tsv` file, a bar in a `.psv` file, and otherwise a comma. */
  readonly delimiter?: string;
  /** JSON: true to write one array, rather than one object a line. */
  readonly array?: boolean;
  /** CSV: false to write text that a spreadsheet would run as a formula as it is. */
  readonly escapeFormulas?: boolean;
}
