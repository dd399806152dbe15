import { RowBuffer } from "../../../encoder/buffer.ts";
import { storeFunction } from "../../../encoder/store.ts";
import { arrayType, orAbsent, present, resolved, structType } from "../../../schema/build.ts";
import { storedFields } from "../../../schema/columns.ts";
import { mixedLayout, sortOf } from "../../../schema/mixed.ts";
import { closed } from "../../../schema/open.ts";
import type { DataType, StructType } from "../../../schema/types.ts";
import { tagValues, unionLayout } from "../../../schema/union.ts";
import { quoted } from "../../bad-row.ts";
import { fieldReader } from "../../field-reader.ts";
import { storedValue } from "./refined.ts";
import { DEEPEST_NESTING } from "./stored-type.ts";

/**
 * A type in the terms that Parquet and Arrow have (scalars, plain structs, arrays, and maps as `[key, value]` pairs), and
 * how to put a value in those terms. Every absent value becomes `null`.
 */
export interface Lowered {
  readonly type: DataType;
  readonly lower: (value: unknown) => unknown;
}

type Lowering = { readonly [Kind in DataType["kind"]]?: (type: DataType & { kind: Kind }) => Lowered };

/** With no prototype, so that any name is a plain property. */
function record(names: readonly string[], value: (index: number) => unknown): object {
  const result = Object.create(null);
  for (let index = 0; index < names.length; index++) result[names[index]] = value(index);
  return result;
}

const LOWERING: Lowering = {
  void: () => ({ type: { kind: "boolean" }, lower: () => null }),
  struct(type) {
    const names = storedFields(type).map((field) => field.name);
    const parts = type.fields.map((field) => ({ ...lowered(field.type), read: fieldReader(field.name) }));
    return {
      type: withAField(structType(parts.map((part, index) => ({ name: names[index], type: part.type })))),
      lower: (value) => record(names, (index) => parts[index].lower(parts[index].read(value))),
    };
  },
  union(type) {
    const { columns, slots } = unionLayout(type);
    const flat = lowered(structType(columns));
    const readTag = fieldReader(type.tag);
    const flatteners = new Map<unknown, (value: unknown) => object>();
    type.variants.forEach((variant, index) => {
      const names = slots[index].map((slot) => columns[slot].name);
      const readers = variant.fields.map((field) => fieldReader(field.name));
      for (const tag of tagValues(variant, type.tag))
        flatteners.set(tag, (value) => record(names, (at) => readers[at](value)));
    });
    return { type: flat.type, lower: (value) => flat.lower(flatteners.get(readTag(value))?.(value)) };
  },
  mixed(type) {
    const flat = lowered(mixedLayout(type));
    return { type: flat.type, lower: (value) => flat.lower({ [sortOf(value)]: value }) };
  },
  open(type) {
    const [flat, check] = [lowered(closed(type)), storeFunction(closed(type), "")];
    return { type: flat.type, lower: (value) => flat.lower(check(value)) };
  },
  array(type) {
    const element = lowered(type.element);
    return { type: arrayType(element.type), lower: (value) => Array.from(value as Iterable<unknown>, element.lower) };
  },
  map(type) {
    const [key, item] = [lowered(type.key), lowered(type.value)];
    const pairs = (value: unknown) =>
      (type.record ? Object.entries(value as object) : [...(value as Map<unknown, unknown>)]).map((pair) => [
        key.lower(pair[0]),
        item.lower(pair[1]),
      ]);
    if (!key.type.absent) return { type: { kind: "map", key: key.type, value: item.type }, lower: pairs };
    // Neither format lets a map's key be null.
    const entry = structType([
      { name: "key", type: key.type },
      { name: "value", type: item.type },
    ]);
    return { type: arrayType(entry), lower: (map) => pairs(map).map(([key, value]) => ({ key, value })) };
  },
  reference(type) {
    const buffer = new RowBuffer(resolved(present(type)));
    return {
      type: { kind: "binary" },
      lower(value) {
        buffer.clear();
        buffer.append(value);
        return new Uint8Array(buffer.bytes());
      },
    };
  },
};

/** Parquet has no struct without fields, and neither format could count the rows of one. */
export function withAField(struct: StructType): StructType {
  return struct.fields.length > 0
    ? struct
    : structType([{ name: "_empty", type: { kind: "boolean", absent: "null" } }]);
}

export function lowered(type: DataType): Lowered {
  const inner = (LOWERING[type.kind] as ((type: DataType) => Lowered) | undefined)?.(type);
  const stored = storedValue(type);
  if (!inner) return { type, lower: (value) => (value == null ? null : stored ? stored(value) : value) };
  return { type: orAbsent(inner.type, type.absent), lower: (value) => (value == null ? null : inner.lower(value)) };
}

/** The columns in the terms of Parquet and Arrow. */
export function loweredColumns(columns: StructType): StructType {
  return structType(withAField(columns).fields.map(({ name, type }) => ({ name, type: lowered(type).type })));
}

function depthOf(type: DataType, listDepth: number): number {
  if (type.kind === "struct")
    return 1 + type.fields.reduce((most, field) => Math.max(most, depthOf(field.type, listDepth)), 0);
  if (type.kind === "map") return 2 + Math.max(depthOf(type.key, listDepth), depthOf(type.value, listDepth));
  return type.kind === "array" ? listDepth + depthOf(type.element, listDepth) : 1;
}

/** Refuses lowered columns that a reader would. In the format's schema, a list takes `listDepth` levels. */
export function checkNesting({ fields }: StructType, listDepth: number): void {
  const deep = fields.find(({ type }) => depthOf(type, listDepth) > DEEPEST_NESTING);
  if (!deep) return;
  throw new RangeError(
    `Cannot write the column ${quoted(deep.name)}: it nests more than ${DEEPEST_NESTING} deep, and could not be read ` +
      "again. Flatten it, or write JSON.",
  );
}
