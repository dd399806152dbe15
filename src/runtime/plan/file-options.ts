/** A row that could not be read. Lines count from 1; in Parquet and Arrow, `line` is the row's number. */
export interface BadRow {
  readonly file: string;
  readonly line: number;
  /** The column's name, unless the fault is in the row's structure. */
  readonly column?: string;
  readonly value?: string;
  readonly expected: string;
  /** The whole record as the file has it, without its line break. For Parquet and Arrow, the row as JSON. */
  readonly text: string;
  readonly message: string;
}

export interface ReadOptions {
  /** Reports and skips a bad row, which would otherwise stop the read. If it returns a promise, the read waits for it. */
  readonly onBadRow?: (row: BadRow) => unknown;
  /** The file's name for each field that has another, as in `{ beak: "Beak Length (mm)" }`. */
  readonly columns?: Readonly<Record<string, string>>;
  /** JSON: the path to the array whose items are the rows, such as `"features"` or `"data.items"`. */
  readonly at?: string;
  /** CSV: false when the first line is data. Columns then bind by position. */
  readonly header?: boolean;
  /** CSV: the separator, any one character. By default it is detected. */
  readonly delimiter?: string;
  /** CSV: how many lines come before the header. By default a title is detected. */
  readonly skipLines?: number;
  /** CSV: how many lines to leave out at the end, such as totals and notes. Blank lines after the last do not count. */
  readonly skipFooter?: number;
  /** CSV: what starts a comment line, such as `"#"`, or `""` for nothing. */
  readonly comment?: string;
  /** CSV: true when each row starts with a name that the header leaves out, as R writes it. */
  readonly rowNames?: boolean;
  /** CSV: what escapes a quote inside quotes, such as Spark's `"\\"`. By default quotes are doubled. */
  readonly escape?: string;
  /** CSV: the quote character, `"` by default, or `""` for none. */
  readonly quote?: string;
  /** The text encoding. By default it is detected. */
  readonly encoding?: string;
  /** A pattern such as `dd-MM-yyyy HH:mm`, for dates that could be read in two ways; or `"auto"` to infer any usual spelling. */
  readonly dateFormat?: string;
  /** The zone of times that name none, such as `"Europe/Paris"`. By default, UTC. */
  readonly timeZone?: string;
  /** More ways in which the file says "no value", such as `["***", "-999"]`. */
  readonly nullValues?: string | readonly string[];
  /** The signs or codes to drop from amounts, such as `"$"` or `["EUR", "kr"]`, or true for all usual ones. */
  readonly currency?: string | readonly string[] | boolean;
  /** The decimal mark, for numbers such as `1,234` that could be read in two ways. */
  readonly decimal?: "." | ",";
  /** CSV: false to keep the apostrophe in a cell such as `"'=1+1"`, which `write.csv` adds for spreadsheets. */
  readonly escapeFormulas?: boolean;
}

/** How rows are spelled in a file or a stream. */
export interface FormatOptions {
  /** CSV: false to leave out the line of column names. */
  readonly header?: boolean;
  /** CSV: the separator. By default a tab in a `.tsv` file, a bar in a `.psv` file, and otherwise a comma. */
  readonly delimiter?: string;
  /** JSON: true to write one array, rather than one object a line. */
  readonly array?: boolean;
  /** CSV: false to write text that a spreadsheet would run as a formula as it is. */
  readonly escapeFormulas?: boolean;
  /** Parquet: the codec, Snappy by default. CSV and JSON: `"gzip"`, which is the default for a `.gz` path. */
  readonly compression?: "snappy" | "zstd" | "gzip" | "none";
}

export type WriteMode = "replace" | "append" | "replacePartitions" | "error";

export interface WriteOptions extends FormatOptions {
  /** What to do about data that is there. `"replacePartitions"` replaces only those for which there are new rows. */
  readonly mode?: WriteMode;
  /** Columns that become `key=value` folders, as in Spark. The path is then a folder. */
  readonly partitionBy?: string | readonly string[];
}
