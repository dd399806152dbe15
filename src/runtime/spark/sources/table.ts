import { matchColumns } from "../../io/match-columns.ts";
import type { Scan } from "../../plan/nodes.ts";
import { isDay, isNumber } from "../../schema/build.ts";
import type { DataType, Field, StructType } from "../../schema/types.ts";
import type { Relation } from "../client/messages.ts";
import { shapeOf } from "../expression/shape-of.ts";
import { expression, type Frame, named, where } from "../plan/frame.ts";
import { parseDay } from "../values/calendar.ts";
import { convert } from "../values/choice.ts";
import { freshName, quoteName, type Sql, stringLiteral } from "../values/sql.ts";
import { object } from "../values/value.ts";
import { type Loading, load } from "./load.ts";
import { type PlainColumn, pushedFilter } from "./pushdown.ts";
import { type Stored, text } from "./stored.ts";

/** Rows on Spark that a declared type has yet to be bound to. */
export interface Table extends Loading {
  readonly relation: Relation;
  readonly columns: readonly Stored[];
  /** What Spark took the columns for, where they are all read as text. */
  readonly guessed?: readonly Stored[];
  /** Columns bind in order, as in a CSV file without a header. */
  readonly byPosition?: boolean;
  /** The cells are a CSV file's. */
  readonly cellText?: (sql: Sql, type: DataType) => Sql;
}

function bindColumns(table: Table, { fields }: StructType): ReadonlyMap<string, Stored | undefined> {
  const names = table.columns.map(({ name }, index) => (table.byPosition ? (fields[index]?.name ?? name) : name));
  const positions = matchColumns(fields, names, table.place);
  // A string field goes by the guess, so that a number or an object in its place is an error.
  const columnsFor = (type: DataType): readonly Stored[] =>
    (type.kind === "string" && !type.day && table.guessed) || table.columns;
  return new Map(fields.map(({ name, type }, index) => [name, columnsFor(type)[positions[index]]]));
}

/** Stands for files with nothing in them, as a write of no rows leaves. */
function emptyTable(place: string, { fields }: StructType): Table {
  const relation = named(
    { range: { end: 0, step: 1 } },
    fields.map(({ name }) => [name, "NULL"]),
  );
  return { relation, place, columns: fields.map(({ name }) => ({ ...text(name), kind: "null" })) };
}

function plainColumn(table: Table, column: PlainColumn, path: readonly string[]): PlainColumn | undefined {
  const { sql, stored, type } = column;
  if (path.length > 0) {
    const field = type.kind === "struct" && !type.tuple ? type.fields.find(({ name }) => name === path[0]) : undefined;
    const child = stored.kind === "struct" ? stored.children.find(({ name }) => name === path[0]) : undefined;
    if (!field || !child) return undefined;
    const nested = {
      sql: `${sql}.${quoteName(child.name)}`,
      stored: { ...child, nullable: child.nullable || stored.nullable },
      type: field.type,
    };
    // Reading through an absent parent is an error, which must not be skipped.
    return plainColumn(
      table,
      type.absent || column.unsure ? { ...nested, unsure: `isnull(${nested.sql})` } : nested,
      path.slice(1),
    );
  }
  if (stored.kind !== "string") return column;
  // A Day may be spelled otherwise, unless it looks like one.
  if (isDay(type)) return table.dateFormat ? undefined : { ...column, unsure: `isnull(${parseDay(sql)})` };
  if (type.kind === "string")
    return table.cellText
      ? { ...column, unsure: `(isnull(${sql}) OR startswith(${sql}, ${stringLiteral("'")}))` }
      : column;
  // No file can use this, but `key=value` folders can.
  const number = `try_cast(${sql} AS BIGINT)`;
  return isNumber(type)
    ? { sql: number, stored: { ...stored, kind: "long" }, type, unsure: `isnull(${number})` }
    : undefined;
}

/**
 * The frame of a scan, whose relation is empty until `fill` is called with the table. So a plan is translated, and
 * perhaps refused, before Spark is asked for anything.
 */
export function scanFrame(
  scan: Scan,
  declared: StructType,
  ordered: boolean,
): { frame: Frame; fill(table: Table): void } {
  const { fields } = scan.type as StructType;
  const entries = fields.map(({ name, type, optional }) => ({
    name,
    optional,
    value: { shape: shapeOf(type), sql: freshName(name) },
  }));
  const relation = {};

  function fill(given: Table): void {
    const table = given.columns.length > 0 ? given : emptyTable(given.place, declared);
    const bound = bindColumns(table, declared);
    const cellOf = ({ name, type }: Field) => {
      const stored = bound.get(name);
      return stored && { sql: quoteName(stored.name), stored, type, path: stored.name };
    };
    const filter = pushedFilter(scan.filters, ([name, ...rest]) => {
      const field = fields.find((each) => each.name === name);
      const column = field && cellOf(field);
      return column && plainColumn(table, column, rest);
    });
    const expressions = fields.map((field, index) => {
      const cell = cellOf(field);
      const loaded = load(
        cell && { ...cell, sql: table.cellText?.(cell.sql, field.type) ?? cell.sql },
        field.type,
        table,
      );
      const { shape, sql: name } = entries[index].value;
      return expression(`${convert(loaded, shape).sql} AS ${name}`);
    });
    Object.assign(relation, { project: { input: where(table.relation, filter), expressions } });
  }
  return { frame: { relation, row: object(entries), ordered }, fill };
}
