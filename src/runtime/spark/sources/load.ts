// From a column as Spark has it to a value of its declared type. A value that does not fit fails the query.

import { matchColumns } from "../../io/match-columns.ts";
import { looseName } from "../../nearest-name.ts";
import { isScalar, tupleType } from "../../schema/build.ts";
import { columnName } from "../../schema/columns.ts";
import { typeName } from "../../schema/describe.ts";
import type { DataType, Field, MapType, ScalarType, StructType, UnionType } from "../../schema/types.ts";
import { tagValues, unionLayout } from "../../schema/union.ts";
import { isAmong } from "../expression/equality.ts";
import { refuseType, shapeOf } from "../expression/shape-of.ts";
import { expected } from "../expression/store.ts";
import { choose } from "../values/choice.ts";
import { fail, refuse } from "../values/failure.ts";
import { isAbsence, type ListVariant } from "../values/shape.ts";
import { freshName, matches, or, quoteName, type Sql, share, stringLiteral, when } from "../values/sql.ts";
import { bind, list, NULL, object, tuple, typed, UNDEFINED, type Value } from "../values/value.ts";
import { loadScalar, type Spelling } from "./load-scalar.ts";
import { type Stored, text } from "./stored.ts";

export interface Loading extends Spelling {
  /** Names the source in errors. */
  readonly place: string;
  /** Set for rows that we checked and sent ourselves. */
  readonly trusted?: boolean;
}

/** A column or a part of one. */
export interface Cell {
  readonly sql: Sql;
  readonly stored: Stored;
  readonly path: string;
}

export const NULL_MARKER = "(?i)^ *(|NA|#?N/A|NULL|\\\\N) *$";

const absentValue = (type: DataType): Value => (type.absent === "undefined" ? UNDEFINED : NULL);

function bad({ sql, stored, path }: Cell, type: DataType, { place, trusted }: Loading): Value {
  if (trusted) return { shape: [], sql: "NULL" };
  const shown = ["binary", "other"].includes(stored.kind)
    ? `if(isnull(${sql}), NULL, 'other bytes')`
    : `string(${sql})`;
  const remedy = type.absent ? "" : " If it may be empty, add | null to the field's type.";
  return fail(
    "Error",
    `${place}: in the column ${JSON.stringify(path)}, expected ${expected(type)}, but found `,
    shown,
    `.${remedy}`,
  );
}

function mismatch({ stored, path }: Cell, type: DataType, { place }: Loading): never {
  const problem = `the column ${JSON.stringify(path)} is ${stored.type}, which cannot be read as ${typeName(type)}`;
  throw new TypeError(`${place}: ${problem}. Change the field's type, or cast the column in spark.sql().`);
}

function scalar(cell: Cell, type: ScalarType, loading: Loading): Value {
  const shape = shapeOf(type).filter((variant) => !isAbsence(variant));
  const read = loadScalar(cell.sql, cell.stored, type, loading) ?? mismatch(cell, type, loading);
  if (loading.trusted) return { shape, sql: read };
  const { values } = type;
  const allowed = values ? share(read, (sql) => when(isAmong({ shape, sql }, values).sql, sql, "NULL")) : read;
  return {
    shape,
    sql: allowed === cell.sql && type.absent ? allowed : `coalesce(${allowed}, ${bad(cell, type, loading).sql})`,
  };
}

/** Text where a structure is declared is JSON. It is taken apart a level at a time, into more text. */
function fromJson(
  cell: Cell,
  type: DataType,
  loading: Loading,
  as: "array" | "map",
  use: (cell: Cell) => Value,
): Value {
  const sqlType = as === "array" ? "ARRAY<STRING>" : "MAP<STRING, STRING>";
  const stored: Stored = {
    ...cell.stored,
    kind: as,
    type: sqlType,
    children: as === "array" ? [text("")] : [text(""), text("")],
  };
  return bind(typed({ kind: "binary" }, `from_json(${cell.sql}, '${sqlType}')`), ({ sql }) =>
    choose([[`isnull(${sql})`, bad(cell, type, loading)]], use({ ...cell, sql, stored })),
  );
}

/** The cells of `fields`, by name; undefined for one that is missing. */
function cellsOf({ sql, stored, path }: Cell, fields: readonly Field[], { place }: Loading): (Cell | undefined)[] {
  if (stored.kind === "map") {
    return fields.map(({ name }) => {
      const isLike = `lower(regexp_replace(k, '[ _]', '')) = ${stringLiteral(looseName(name))}`;
      const others = fields.map((field) => stringLiteral(field.name)).join(", ");
      const loosely = `get(map_values(map_filter(${sql}, (k, v) -> ${isLike} AND k NOT IN (${others}))), 0)`;
      return {
        sql: `coalesce(try_element_at(${sql}, ${stringLiteral(name)}), ${loosely})`,
        stored: stored.children[1],
        path: `${path}.${name}`,
      };
    });
  }
  const positions = matchColumns(
    fields,
    stored.children.map(({ name }) => name),
    `${place}, in ${JSON.stringify(path)}`,
  );
  return positions.map((position) => {
    const child = stored.children[position];
    return child && { sql: `${sql}.${quoteName(child.name)}`, stored: child, path: `${path}.${child.name}` };
  });
}

function build(type: StructType, cells: readonly (Cell | undefined)[], loading: Loading): Value {
  const entries = type.fields.map(({ name, type: field, optional }, index) => ({
    name,
    optional,
    value: load(cells[index], field, loading),
  }));
  return type.tuple ? tuple(entries.map(({ value }) => value)) : object(entries, type.class);
}

function struct(cell: Cell, type: StructType, loading: Loading): Value {
  const { kind, children } = cell.stored;
  if (kind === "string") {
    const asObject = fromJson(cell, type, loading, "map", (parsed) => struct(parsed, type, loading));
    if (!type.tuple) return asObject;
    return choose(
      [
        [
          `startswith(${cell.sql}, '[')`,
          fromJson(cell, type, loading, "array", (parsed) => struct(parsed, type, loading)),
        ],
      ],
      asObject,
    );
  }
  if (kind === "array" && type.tuple) {
    const items = type.fields.map((_, i) => ({
      sql: `get(${cell.sql}, ${i})`,
      stored: { ...children[0], nullable: true },
      path: `${cell.path}[${i}]`,
    }));
    return choose([[`(size(${cell.sql}) > ${items.length})`, bad(cell, type, loading)]], build(type, items, loading));
  }
  if (kind !== "struct" && kind !== "map") mismatch(cell, type, loading);
  const columns = type.fields.map((field) => ({ ...field, name: columnName(type, field) }));
  return build(type, cellsOf(cell, columns, loading), loading);
}

function union(cell: Cell, type: UnionType, loading: Loading): Value {
  if (cell.stored.kind === "string")
    return fromJson(cell, type, loading, "map", (parsed) => union(parsed, type, loading));
  if (cell.stored.kind !== "struct" && cell.stored.kind !== "map") mismatch(cell, type, loading);
  const { columns, slots } = unionLayout(type);
  const cells = cellsOf(cell, columns, loading);
  return bind(load(cells[0], columns[0].type, loading), (tag) => {
    const branches = type.variants.map((variant, index) => {
      // JSON has each field under its own name, where columns may have one for each of its types.
      const own =
        cell.stored.kind === "map" ? cellsOf(cell, variant.fields, loading) : slots[index].map((slot) => cells[slot]);
      return [isAmong(tag, tagValues(variant, type.tag)).sql, build(variant, own, loading)] as const;
    });
    return choose(branches.slice(0, -1), branches[branches.length - 1][1]);
  });
}

function elements(items: Sql, kind: ListVariant["kind"], read: (item: Sql) => Value): Value {
  const item = freshName("item");
  const { shape, sql } = read(item);
  return list(shape, sql === item ? items : `transform(${items}, ${item} -> ${sql})`, kind);
}

function map(cell: Cell, type: MapType, loading: Loading): Value {
  const { kind, children } = cell.stored;
  if (kind === "string") return fromJson(cell, type, loading, "map", (parsed) => map(parsed, type, loading));
  const parts = kind === "map" ? children : kind === "array" ? children[0].children : [];
  if (parts.length !== 2) mismatch(cell, type, loading);
  const names = kind === "map" ? ["key", "value"] : parts.map(({ name }) => quoteName(name));
  return elements(kind === "map" ? `map_entries(${cell.sql})` : cell.sql, type.record ? "record" : "map", (entry) => {
    const cells = parts.map((stored, index) => ({ sql: `${entry}.${names[index]}`, stored, path: `${cell.path}[]` }));
    return build(tupleType([type.key, type.value]), cells, loading);
  });
}

function presentValue(cell: Cell, type: DataType, loading: Loading): Value {
  if (isScalar(type)) return scalar(cell, type, loading);
  if (type.kind === "mixed" || type.kind === "open") refuseType(type);
  if (type.kind === "struct") return struct(cell, type, loading);
  if (type.kind === "union") return union(cell, type, loading);
  if (type.kind === "map") return map(cell, type, loading);
  if (type.kind === "void") return bad(cell, type, loading);
  const { kind, children } = cell.stored;
  if (type.kind === "reference") {
    if (kind !== "binary")
      refuse(`a read of the recursive type ${type.name}`, "Spark can pass it along only as clearset's bytes");
    return typed({ kind: "opaque", name: type.name }, cell.sql);
  }
  if (kind === "string") return fromJson(cell, type, loading, "array", (parsed) => presentValue(parsed, type, loading));
  if (kind !== "array") mismatch(cell, type, loading);
  const items = elements(cell.sql, type.set ? "set" : "array", (sql) =>
    load({ sql, stored: children[0], path: `${cell.path}[]` }, type.element, loading),
  );
  return type.set && !loading.trusted ? { ...items, sql: `array_distinct(${items.sql})` } : items;
}

export function load(cell: Cell | undefined, type: DataType, loading: Loading): Value {
  if (cell === undefined) return absentValue(type);
  return bind(typed({ kind: "binary" }, cell.sql), ({ sql }) => {
    const bound = { ...cell, sql };
    const { kind, nullable } = cell.stored;
    // To show a struct, even a null one, Spark would read all of its fields.
    const ifNull = type.absent
      ? absentValue(type)
      : bad(kind === "string" ? bound : { ...bound, sql: "NULL" }, type, loading);
    if (kind === "null") return ifNull;
    const value = presentValue(bound, type, loading);
    // A scalar's own check covers null.
    if (!type.absent && (loading.trusted || isScalar(type))) return value;
    const hasMarkers = kind === "string" && (type.kind !== "string" || type.day) && type.kind !== "binary";
    return choose(
      [[or(nullable ? `isnull(${sql})` : "false", hasMarkers ? matches(sql, NULL_MARKER) : "false"), ifNull]],
      value,
    );
  });
}
