import { orAbsent } from "../../schema/build.ts";
import { encodedColumns, isStoredAsStruct, storedFields } from "../../schema/columns.ts";
import { typeName } from "../../schema/describe.ts";
import { openLayout } from "../../schema/open.ts";
import { pathTo } from "../../schema/path.ts";
import type { DataType } from "../../schema/types.ts";

/** A type as the container describes it: only what decides the bytes, so a class and an interface can be alike. */
interface StoredType {
  readonly name?: string;
  readonly type: string;
  readonly nullable?: true;
  readonly fields?: readonly StoredType[];
  readonly element?: StoredType;
  readonly key?: StoredType;
  readonly value?: StoredType;
  /** Of a "recursive" type: its entry in the schema. */
  readonly entry?: number;
}

/** The row's struct, then each type that recurs. */
export type StoredSchema = readonly StoredType[];

export function storedSchema(row: DataType): StoredSchema {
  const entries: DataType[] = [encodedColumns(row)];
  const describe = (type: DataType): StoredType => {
    const head = (name: string): StoredType => (type.absent ? { type: name, nullable: true } : { type: name });
    if (type.kind === "array") return { ...head("array"), element: describe(type.element) };
    if (type.kind === "map") return { ...head("map"), key: describe(type.key), value: describe(type.value) };
    if (type.kind === "open") return describe(orAbsent(openLayout(type), type.absent));
    if (isStoredAsStruct(type)) {
      return {
        ...head("struct"),
        fields: storedFields(type).map((field) => ({ name: field.name, ...describe(field.type) })),
      };
    }
    if (type.kind !== "reference") return head(typeName(type));
    const known = entries.indexOf(type.target(), 1);
    return { ...head("recursive"), entry: known < 0 ? entries.push(type.target()) - 1 : known };
  };
  const schema: StoredType[] = [];
  for (const entry of entries) schema.push(describe(entry));
  return schema;
}

function fieldsDifference(
  ours: readonly StoredType[],
  theirs: readonly StoredType[],
  path: string,
): string | undefined {
  const [wanted, found] = [ours, theirs].map((fields) => fields.map((field) => String(field.name)));
  const missing = wanted.find((name) => !found.includes(name));
  const extra = found.find((name) => !wanted.includes(name));
  const differences = [
    missing === undefined ? [] : `${pathTo(path, missing)} is not in the data`,
    extra === undefined ? [] : `${pathTo(path, extra)} is in the data, but not in this encoder`,
  ].flat();
  if (differences.length > 0) return differences.join("; ");
  const moved = wanted.findIndex((name, index) => name !== found[index]);
  if (moved < 0)
    return found.length === wanted.length ? undefined : `${path || "the row"} has a field twice in the data`;
  return `${pathTo(path, wanted[moved])} is field ${found.indexOf(wanted[moved]) + 1} in the data, but ${moved + 1} in this encoder`;
}

/** The first difference, as a clause that names the field. It throws a `TypeError` if `theirs` is not a schema at all. */
export function schemaDifference(ours: StoredSchema, theirs: StoredSchema, root: string): string | undefined {
  const compared = new Map<StoredType, Set<StoredType>>();
  const compare = (ourUse: StoredType, theirUse: StoredType, path: string): string | undefined => {
    const a = ourUse.entry === undefined ? ourUse : ours[ourUse.entry];
    const b = theirUse.entry === undefined ? theirUse : theirs[theirUse.entry];
    const [wanted, found] = [
      (ourUse.nullable ? "nullable " : "") + a.type,
      (theirUse.nullable ? "nullable " : "") + b.type,
    ];
    if (wanted !== found) return `${path} is ${found} in the data, but ${wanted} in this encoder`;
    const partners = compared.get(a) ?? new Set();
    if (partners.has(b)) return undefined;
    compared.set(a, partners.add(b));

    if (a.element) return compare(a.element, b.element as StoredType, `${path}[]`);
    if (a.key && a.value) {
      return (
        compare(a.key, b.key as StoredType, `${path}.keys()[]`) ??
        compare(a.value, b.value as StoredType, `${path}.values()[]`)
      );
    }
    const [fields, others] = [a.fields ?? [], b.fields ?? []];
    return fields.reduce(
      (difference, field, index) => difference ?? compare(field, others[index], pathTo(path, field.name as string)),
      fieldsDifference(fields, others, path),
    );
  };
  return compare(ours[0], theirs[0], root);
}
