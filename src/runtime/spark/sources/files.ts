import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { DELIMITERS } from "../../io/formats/csv/dialect.ts";
import type { ReadOptions } from "../../plan/file-options.ts";
import { isAddress, type Location, nameOf } from "../../plan/location.ts";
import type { FileSource, FormatName } from "../../plan/source.ts";
import { BIGINT, BOOLEAN, DOUBLE, INT, orAbsent, STRING, structType, TIMESTAMP } from "../../schema/build.ts";
import type { DataType, ScalarType, StructType } from "../../schema/types.ts";
import type { Connection } from "../client/connection.ts";
import type { Relation } from "../client/messages.ts";
import { expression, named, where } from "../plan/frame.ts";
import { firstRow } from "../sinks/results.ts";
import { fail, refuse } from "../values/failure.ts";
import { matches, quoteName, type Sql, stringLiteral, when } from "../values/sql.ts";
import { NULL_MARKER } from "./load.ts";
import { loadScalar } from "./load-scalar.ts";
import { inferredColumns, isReadable, schemaText, storedColumns, text } from "./stored.ts";
import type { Table } from "./table.ts";

type Files = Omit<FileSource, "kind" | "columns">;

const OPTIONS = ["columns", "header", "delimiter", "quote", "encoding", "dateFormat", "decimal"];

/** A relative path starts from this process's folder, not the server's. */
export function serverPath(path: Location): string {
  if (!isAddress(path))
    throw new TypeError("Spark reads only paths and URLs. Read bytes and streams with the local read.");
  const given = String(path);
  if (/^file:\/\//i.test(given)) return `file:${fileURLToPath(given)}`;
  return /^[a-z][a-z\d+.-]+:/i.test(given) ? given : resolve(given);
}

export function checkFormat(format: FormatName, action: "read" | "write"): void {
  if (format !== "arrow") return;
  if (action === "write") refuse("write.arrow", "it has no Arrow file format");
  throw new Error('Spark cannot read Arrow files. Use read.arrow from "clearset", or convert them to Parquet.');
}

export function checkRead(format: FormatName, options: ReadOptions): void {
  checkFormat(format, "read");
  const [unknown] =
    Object.entries(options).find(
      ([name, value]) => value !== undefined && name !== "isInferred" && !OPTIONS.includes(name),
    ) ?? [];
  if (unknown)
    throw new Error(`Spark cannot read with the option ${unknown}. Leave it out, or use read from "clearset".`);
}

function reading({ paths }: Files, format: string, options: Record<string, string>, schema?: string): Relation {
  return { read: { dataSource: { format, paths: paths.map(serverPath), options, schema } } };
}

/** An empty cell is "" in a string that cannot be null. Our writers put an apostrophe before what looks like a formula. */
function csvText(place: string, encoding: string | undefined): (sql: Sql, type: DataType) => Sql {
  return (sql, type) => {
    if (type.kind !== "string" && type.kind !== "binary") return sql;
    const garbled = fail("Error", `${place}: this text is not UTF-8: `, sql, ". Give the option encoding.");
    const isGarbled = encoding === undefined ? `contains(${sql}, ${stringLiteral("\ufffd")})` : "false";
    const cell = when(isGarbled, garbled.sql, `regexp_replace(${sql}, ${stringLiteral("^'(?='*[=+\\-@\\t\\r])")}, '')`);
    return type.absent ? cell : `coalesce(${cell}, '')`;
  };
}

async function csvTable(connection: Connection, files: Files, place: string, signal?: AbortSignal): Promise<Table> {
  const { header = true, quote = '"', encoding, delimiter } = files.options;
  const options = (sep: string): Record<string, string> => ({
    sep: sep.replace("\\", "\\\\"),
    header: String(header),
    quote,
    escape: quote,
    encoding: encoding ?? "UTF-8",
    // A quoted cell may hold line breaks, and `""` is not null.
    multiLine: "true",
    nullValue: "\uffff",
    enforceSchema: "false",
    mode: "FAILFAST",
    unescapedQuoteHandling: "RAISE_ERROR",
  });
  const tryDelimiter = async (sep: string) => ({
    sep,
    columns: await storedColumns(connection, reading(files, "csv", options(sep)), signal),
  });
  let best = await tryDelimiter(delimiter ?? ",");
  for (const other of delimiter === undefined && best.columns.length <= 1 ? DELIMITERS.slice(1) : []) {
    const tried = await tryDelimiter(other);
    if (tried.columns.length > best.columns.length) best = tried;
  }
  const { sep, columns } = best;
  const relation = reading(files, "csv", options(sep), schemaText(columns));
  return {
    relation,
    columns,
    place,
    byPosition: !header,
    pointsMayGroup: sep === ";",
    cellText: csvText(place, encoding),
  };
}

async function jsonTable(connection: Connection, files: Files, place: string, signal?: AbortSignal): Promise<Table> {
  const lines = where(reading(files, "text", {}), matches("value", "\\S"));
  const firstLine = named({ limit: { input: lines, limit: 1 } }, [
    ["isWhole", matches("value", "^\\W?\\s*(\\[|\\{\\s*$)")],
  ]);
  const first = await firstRow(connection, firstLine, [{ name: "isWhole", type: BOOLEAN }], signal);
  const { encoding } = files.options;
  const options = { mode: "FAILFAST", multiLine: String(first?.isWhole ?? false), ...(encoding && { encoding }) };
  const columns = await storedColumns(connection, reading(files, "json", options), signal);
  // Text keeps every digit of a number, whatever Spark took its column for.
  const relation = reading(files, "json", options, schemaText(columns.map(({ name }) => text(name))));
  return { relation, columns: columns.map(({ name }) => text(name)), guessed: columns, place };
}

async function parquetTable(connection: Connection, files: Files, place: string, signal?: AbortSignal): Promise<Table> {
  const columns = await storedColumns(connection, reading(files, "parquet", { mergeSchema: "true" }), signal);
  return { relation: reading(files, "parquet", {}, schemaText(columns.filter(isReadable))), columns, place };
}

export async function filesTable(connection: Connection, files: Files, signal?: AbortSignal): Promise<Table> {
  const open = files.format === "csv" ? csvTable : files.format === "json" ? jsonTable : parquetTable;
  const { dateFormat, decimal } = files.options;
  return { ...(await open(connection, files, files.paths.map(nameOf).join(", "), signal)), dateFormat, decimal };
}

/** Tried in order. Digits that start with a zero are a code, such as 00501, and stay text. */
const GUESSES: readonly (readonly [type: ScalarType, spelling: string])[] = [
  [INT, "^-?(0|[1-9][0-9]*)$"],
  [DOUBLE, "^(?!-?0[0-9]|[+])"],
  [BOOLEAN, "(?i)^(true|false)$"],
  [TIMESTAMP, ""],
];

async function guessColumns(connection: Connection, table: Table): Promise<StructType> {
  const findings = table.columns.flatMap((column) => {
    const sql = quoteName(column.name);
    const isNull = `(isnull(${sql}) OR ${matches(sql, NULL_MARKER)})`;
    const fits = GUESSES.map(([type, spelling]) => {
      const isValid = `(${matches(`trim(${sql})`, spelling)} AND isnotnull(${loadScalar(sql, column, type, table)}))`;
      return `bool_and(if(${isNull}, NULL, ${isValid}))`;
    });
    return [...fits, `bool_or(${isNull})`, `bool_or(isnull(${sql}))`];
  });
  const aggregateExpressions = findings.map((sql, index) => expression(`coalesce(${sql}, false) AS f${index}`));
  const relation = { aggregate: { input: table.relation, groupType: "GROUP_TYPE_GROUPBY", aggregateExpressions } };
  const found = await firstRow(
    connection,
    relation,
    findings.map((_, index) => ({ name: `f${index}`, type: BOOLEAN })),
  );
  return structType(
    table.columns.map(({ name }, column) => {
      const finding = (index: number): unknown => found?.[`f${column * (GUESSES.length + 2) + index}`];
      const [type] = GUESSES.find((_, index) => finding(index)) ?? [STRING];
      return { name, type: orAbsent(type, finding(GUESSES.length + Number(type === STRING)) ? "null" : undefined) };
    }),
  );
}

/** The columns of an untyped read. */
export async function inferFiles(connection: Connection, files: Files): Promise<StructType> {
  checkRead(files.format, files.options);
  const table = await filesTable(connection, files);
  if (files.format === "csv") return guessColumns(connection, table);
  return inferredColumns(table.guessed ?? table.columns, table.guessed ? DOUBLE : BIGINT);
}
