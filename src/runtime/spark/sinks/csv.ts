// The lines of a CSV file, as the local writer spells them. Spark's own CSV writer can put an escaped formula in quotes
// only by quoting every cell, and then null and "" look alike.
import { FORMULA } from "../../io/formats/csv/dialect.ts";
import { HARMLESS, LIKE_THOUSANDS, NEEDS_QUOTES } from "../../io/formats/csv/writer.ts";
import type { WriteOptions } from "../../plan/file-options.ts";
import { isRefined, isScalar } from "../../schema/build.ts";
import type { DataType, StructType } from "../../schema/types.ts";
import type { Relation } from "../client/messages.ts";
import { javaPattern } from "../expression/regex.ts";
import { expression, named, POSITION, sorted } from "../plan/frame.ts";
import {
  and,
  firstOf,
  freshName,
  matches,
  not,
  or,
  quoteName,
  type Sql,
  share,
  stringLiteral,
  when,
} from "../values/sql.ts";

const test = (text: Sql, pattern: RegExp): Sql => matches(text, javaPattern(pattern).source());

function textCell(value: Sql, delimiter: string, escapeFormulas: boolean): Sql {
  return share(value, (text) => {
    const needsQuotes = or(test(text, NEEDS_QUOTES), `contains(${text}, ${stringLiteral(delimiter)})`);
    const mustGainOne = escapeFormulas ? not(test(text, HARMLESS)) : and(needsQuotes, test(text, /^'/));
    const inQuotes = (start: string): Sql => `concat(${stringLiteral(start)}, replace(${text}, '"', '""'), '"')`;
    return firstOf(
      [
        [and(test(text, FORMULA), mustGainOne), inQuotes(`"'`)],
        [needsQuotes, inQuotes('"')],
      ],
      text,
    );
  });
}

function cell(column: Sql, type: DataType, delimiter: string, escapeFormulas: boolean): Sql {
  if (type.kind === "string" && !type.day) return textCell(column, delimiter, escapeFormulas);
  if (type.kind === "binary")
    return textCell(`regexp_replace(base64(${column}), '[^!-~]', '')`, delimiter, escapeFormulas);
  if (!isScalar(type) && type.kind !== "void") {
    return textCell(`to_json(${column}, map('ignoreNullFields', 'false'))`, delimiter, false);
  }
  const text = isRefined(type) ? `string(${column})` : `regexp_replace(string(${column}), '[.]0$', '')`;
  if (delimiter === ";") return when(test(text, LIKE_THOUSANDS), `concat(${text}, '0')`, text);
  return /[\w.:+-]/.test(delimiter) ? textCell(text, delimiter, false) : text;
}

/** The lines, and the `keys` that choose their folder. Each file starts with the header. */
export function csvLines(
  columns: Relation,
  { fields }: StructType,
  keys: readonly string[],
  options: WriteOptions,
): Relation {
  const { header = true, delimiter = ",", escapeFormulas = true } = options;
  const joined = (cells: readonly Sql[]): Sql => `concat_ws(${stringLiteral(delimiter)}, ${cells.join(", ")})`;
  // A row of nulls would look blank. Quotes around nothing are still null where the column is not text.
  const marked = fields.findIndex(({ type }) => type.kind !== "string" && type.kind !== "binary");
  const line = when(
    and(...fields.map(({ name, type }) => (type.absent ? `isnull(${quoteName(name)})` : "false"))),
    joined(fields.map((_, index) => (index === marked ? `'""'` : "''"))),
    joined(fields.map(({ name, type }) => `coalesce(${cell(quoteName(name), type, delimiter, escapeFormulas)}, '')`)),
  );
  const names = joined(fields.map(({ name }) => textCell(stringLiteral(name), delimiter, escapeFormulas)));
  const start = (isFirst: Sql): Sql =>
    when(header ? isFirst : "false", `concat(${names}, ${stringLiteral("\n")})`, "''");
  // This keeps every row. It stops Spark from numbering rows that it has in hand before it cuts them into partitions.
  const partitioned = { sample: { input: columns, lowerBound: 0, upperBound: 1 } };
  if (keys.length === 0)
    return named(partitioned, [["value", `concat(${start(`(${POSITION.sql} % ${2 ** 33}L = 0)`)}, ${line})`]]);

  // One task writes each folder, so that one file has its rows and the first of them is known.
  const [position, number, text] = ["position", "number", "line"].map(freshName);
  const folder = keys.map(quoteName);
  const select = (input: Relation, all: readonly Sql[]): Relation => ({
    project: { input, expressions: all.map((sql) => expression(sql)) },
  });
  const lines = select(partitioned, [...folder, `${line} AS ${text}`, `${POSITION.sql} AS ${position}`]);
  const numbered = select(lines, [
    ...folder,
    text,
    `row_number() OVER (PARTITION BY ${folder} ORDER BY ${position}) AS ${number}`,
  ]);
  const inOrder = sorted(
    numbered,
    [...folder, number].map((column) => [column]),
    "each partition",
  );
  return select(inOrder, [`concat(${start(`(${number} = 1)`)}, ${text}) AS ${text}`, ...folder]);
}
