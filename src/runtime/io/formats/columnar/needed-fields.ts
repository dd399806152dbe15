import { looseName } from "../../../nearest-name.ts";
import type { ScanRequest } from "../../../plan/source.ts";
import { structType } from "../../../schema/build.ts";
import { storedFields } from "../../../schema/columns.ts";
import type { DataType } from "../../../schema/types.ts";
import { quoted } from "../../bad-row.ts";
import { findColumns, matchColumns } from "../../match-columns.ts";
import { bindColumn } from "./convert.ts";
import { pruneField, type StoredField } from "./stored-type.ts";

export type Wanted = Pick<ScanRequest, "columns" | "type" | "options">;

/**
 * Drops the parts of a struct that belong to declared fields which are not `wanted`. Otherwise one of them could stand
 * in for a missing field with a like name, in just those queries that leave its own field out.
 */
function withoutUnwanted<Field extends StoredField>(field: Field, declared: DataType, wanted: DataType): Field {
  if (field.type.kind !== "struct" || declared.kind !== "struct" || wanted.kind !== "struct") return field;
  const names = storedFields(declared).map(({ name }) => name);
  const positions = findColumns(
    names,
    field.children.map(({ name }) => name),
    field.name,
  );
  const wantedTypes = new Map(storedFields(wanted).map(({ name, type }) => [name, type]));
  const owners = new Map(positions.map((position, index) => [position, index]));
  const children = field.children.flatMap((child, position) => {
    const index = owners.get(position);
    if (index === undefined) return [child];
    const type = wantedTypes.get(names[index]);
    return type ? [withoutUnwanted(child, declared.fields[index].type, type)] : [];
  });
  // Only a leaf can tell where the struct is null.
  const nameless = field.children.slice(0, 1).map((child) => ({ ...child, name: "" }));
  return { ...field, children: children.length > 0 ? children : nameless };
}

/** By a column's name: a file in which it stood for a field, and one in which it stood beside that field's own column. */
type Lookalikes = Map<string, { standsIn?: string; standsBeside?: string }>;

const lookalikesIn = new WeakMap<Wanted, Lookalikes>();

/** If one file has both `id` and `_id`, they are two columns, and another file's `_id` is not its `id`. */
function checkLookalikes(request: Wanted, names: readonly string[], positions: readonly number[], file: string): void {
  const seen: Lookalikes = lookalikesIn.get(request) ?? new Map();
  lookalikesIn.set(request, seen);
  const { fields } = request.columns;
  const byLooseName = new Map(fields.map(({ name }, index) => [looseName(name), index]));
  const declared = new Set(fields.map(({ name }) => name));
  for (const [position, name] of names.entries()) {
    const index = declared.has(name) ? undefined : byLooseName.get(looseName(name));
    if (index === undefined || positions[index] < 0) continue;
    const uses = { [positions[index] === position ? "standsIn" : "standsBeside"]: file, ...seen.get(name) };
    seen.set(name, uses);
    if (!uses.standsIn || !uses.standsBeside) continue;
    const [field, other] = [quoted(fields[index].name), quoted(name)];
    throw new Error(
      `${uses.standsBeside} has both ${field} and ${other}, and ${uses.standsIn} only ${other}, which may not stand for ` +
        `${field}. Declare both as fields.`,
    );
  }
}

/** Checks a file's schema against a request, and keeps only the fields that it needs. */
export function neededFields<Field extends StoredField>(root: Field, request: Wanted, file: string): Field {
  const { columns, type, options } = request;
  const names = root.children.map((child) => child.name);
  const positions = matchColumns(columns.fields, names, file, options);
  checkLookalikes(request, names, positions, file);
  const wantedTypes = new Map(type.fields.map((field) => [field.name, field.type]));
  const children = columns.fields.flatMap(({ name, type: declared }, index) => {
    const [child, wanted] = [root.children[positions[index]], wantedTypes.get(name)];
    return child && wanted ? [wanted === declared ? child : withoutUnwanted(child, declared, wanted)] : [];
  });
  const narrowed = { ...root, children };
  const used = new Set<StoredField>();
  bindColumn(narrowed, structType(type.fields), { file, path: "", options, used });
  return pruneField(narrowed, used);
}
