import { DuckDBInstance } from "@duckdb/node-api";
import pl from "nodejs-polars";
import { inputFile } from "./data/files.ts";
import { peopleCsv } from "./data/people.ts";

export { pl };

/** Column types as DuckDB names them, declared to both peers so that neither spends time on inference. */
export type Columns = Record<string, "INTEGER" | "DOUBLE" | "VARCHAR" | "DATE">;

export const PERSON: Columns = {
  id: "INTEGER",
  firstName: "VARCHAR",
  lastName: "VARCHAR",
  gender: "VARCHAR",
  birthDate: "VARCHAR",
  ssn: "VARCHAR",
  zip: "INTEGER",
  salary: "DOUBLE",
};

const connection = await (await DuckDBInstance.create(":memory:")).connect();

/** The result's rows, as arrays. */
export async function duck(sql: string): Promise<unknown[][]> {
  return (await connection.runAndReadAll(sql)).getRows();
}

/** The same with JavaScript's own numbers and Dates. */
export async function duckValues(sql: string): Promise<unknown[][]> {
  return (await connection.runAndReadAll(sql)).getRowsJS();
}

export const quoted = (text: string) => `'${text.replaceAll("'", "''")}'`;

function duckColumns(columns: Columns): string {
  return `columns = {${Object.entries(columns).map(([name, type]) => `${name}: '${type}'`)}}`;
}

export const duckCsv = (path: string, columns: Columns) =>
  `read_csv(${quoted(path)}, header = true, auto_detect = false, ${duckColumns(columns)})`;

export const duckJson = (path: string, columns: Columns) =>
  `read_json(${quoted(path)}, format = 'newline_delimited', ${duckColumns(columns)})`;

const POLARS_TYPES = { INTEGER: pl.Int32, DOUBLE: pl.Float64, VARCHAR: pl.Utf8, DATE: pl.Date };

export function polarsCsv(path: string, columns: Columns) {
  const schema = Object.fromEntries(Object.entries(columns).map(([name, type]) => [name, POLARS_TYPES[type]]));
  return pl.scanCSV(path, { schema });
}

/** As DuckDB writes it by default: Snappy, with dictionaries. */
export async function peopleParquet(count: number): Promise<string> {
  const source = duckCsv(await peopleCsv(count), PERSON);
  return inputFile(`people-${count}.parquet`, (path) =>
    duck(`COPY (FROM ${source}) TO ${quoted(path)} (FORMAT parquet)`),
  );
}
