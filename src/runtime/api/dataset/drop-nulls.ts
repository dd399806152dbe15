import { allOf, call, literal, ROW } from "../../expression/build.ts";
import type { Plan } from "../../plan/nodes.ts";
import { present, resolved } from "../../schema/build.ts";
import { columnName, isSingleColumn } from "../../schema/columns.ts";
import type { DataType, Field } from "../../schema/types.ts";
import { columnsIn, findByName } from "../dsl/resolve.ts";
import { project, rowOf } from "./rows.ts";

/** A union's columns are nullable whatever its variants say, so it stays as it is. */
function withoutNulls(row: DataType, names: readonly string[]): DataType {
  const type = resolved(row);
  if (isSingleColumn(type)) return present(type);
  if (type.kind !== "struct") return row;
  const narrow = (field: Field): Field =>
    names.includes(columnName(type, field)) ? { name: field.name, type: present(field.type) } : field;
  return { ...type, fields: type.fields.map(narrow) };
}

/** The rows that have a value in each of these columns, or without names, in all. */
export function dropNulls(input: Plan, names: readonly string[]): Plan {
  const row = rowOf(input);
  const all = columnsIn(row);
  const tested = (names.length === 0 ? all : names.map((name) => findByName(all, name))).filter(
    ({ type }) => type.absent,
  );
  if (tested.length === 0) return input;
  const condition = allOf(tested.map(({ value }) => call("!=", value, literal(null))));
  const type = withoutNulls(
    row.type,
    tested.map(({ name }) => name),
  );
  return project({ kind: "filter", input, condition }, { value: ROW, type });
}
