import { rowDecoder } from "../../../encoder/buffer.ts";
import { toMap, toRecord, toSet } from "../../../encoder/objects.ts";
import { orAbsent, present, resolved, structType } from "../../../schema/build.ts";
import { storedFields } from "../../../schema/columns.ts";
import { memberOfSort, mixedLayout, type Sort, sortOfType } from "../../../schema/mixed.ts";
import { unreadableOpenType } from "../../../schema/open.ts";
import type {
  ArrayType,
  DataType,
  Field,
  MapType,
  MixedType,
  ReferenceType,
  StructType,
  UnionType,
} from "../../../schema/types.ts";
import { tagValues, unionLayout } from "../../../schema/union.ts";
import type { BytesVector, StructVector, Vector } from "../../../vector/batch.ts";
import { matchColumns } from "../../match-columns.ts";
import { type ListColumn, nullColumn } from "./column.ts";
import { type Binding, type Converter, type Fault, faultCollector, mismatch, type Report } from "./converter.ts";
import { inferType } from "./infer-type.ts";
import type { StoredField } from "./stored-type.ts";
import { valueReader, valuesBetween } from "./values.ts";
import { absentValue, constantVector } from "./vectors.ts";

type Bind = (field: StoredField, type: DataType, binding: Binding) => Converter;
type Binder<Type> = (field: StoredField, type: Type, binding: Binding, bind: Bind) => Converter;

const below = (binding: Binding, step: string): Binding => ({ ...binding, path: binding.path + step });

/** Only a leaf can tell where the struct above it is null. */
export function useOneLeaf(field: StoredField, { used }: Binding): void {
  for (let part: StoredField | undefined = field; part; part = part.children[0]) used.add(part);
}

/** A converter, from the whole struct, for each of `fields`. */
function bindFields(field: StoredField, fields: readonly Field[], positions: number[], binding: Binding, bind: Bind) {
  if (binding.path !== "" && positions.every((position) => position < 0)) useOneLeaf(field, binding);
  return fields.map(({ type }, index): Converter => {
    const child = field.children[positions[index]];
    if (!child) return ({ length }) => constantVector(absentValue(type), type, length);
    const convert = bind(child, type, below(binding, binding.path ? `.${child.name}` : child.name));
    return (column, report, arena) =>
      convert(column.kind === "struct" ? column.children[positions[index]] : nullColumn(column.length), report, arena);
  });
}

function bindByName(field: StoredField, fields: readonly Field[], binding: Binding, bind: Bind): Converter[] {
  const names = field.children.map((child) => child.name);
  const place = binding.path ? `${binding.file}, in ${JSON.stringify(binding.path)}` : binding.file;
  return bindFields(field, fields, matchColumns(fields, names, place), binding, bind);
}

function structOf({ fields }: StructType, converters: readonly Converter[]): Converter {
  return (...batch) => ({
    kind: "struct",
    children: new Map(fields.map(({ name }, index) => [name, converters[index](...batch)])),
  });
}

const bindStruct: Binder<StructType> = (field, type, binding, bind) => {
  if (field.type.kind !== "struct") throw mismatch(field, type, binding);
  return structOf(type, bindByName(field, storedFields(type), binding, bind));
};

const bindUnion: Binder<UnionType> = (field, type, binding, bind) => {
  if (field.type.kind !== "struct") throw mismatch(field, type, binding);
  const { columns, slots } = unionLayout(type);
  const [tag] = bindByName(field, [columns[0]], binding, bind);
  const variants = type.variants.map((variant, index) => {
    const fields = variant.fields.map(({ type }, at) => ({ name: columns[slots[index][at]].name, type }));
    return structOf(variant, bindByName(field, fields, binding, bind));
  });
  const variantOf = new Map<unknown, number>(
    type.variants.flatMap((variant, index) => tagValues(variant, type.tag).map((value) => [value, index] as const)),
  );
  return (column, report, arena) => {
    const tags = valuesBetween(valueReader(tag(column, report, arena), columns[0].type), 0, column.length);
    const chosen = tags.map((value) => variantOf.get(value) ?? 0);
    const readers = variants.map((convert, index) => {
      const vector = convert(column, (row, fault) => chosen[row] === index && report(row, fault), arena);
      return valueReader(vector, type.variants[index]);
    });
    return { kind: "values", values: chosen.map((index, row) => readers[index](row)) };
  };
};

/** `items` converts all the items at once. `collect` then prepares to build the value for any range of them. */
function listOf(items: Converter, collect: (items: Vector) => (from: number, to: number) => unknown): Converter {
  return (column, report, arena) => {
    const { starts, ends, length, nulls } = column as ListColumn;
    const { faults, report: reportItem } = faultCollector();
    const build = collect(items((column as ListColumn).items, reportItem, arena));
    const values = [];
    for (let row = 0; row < length; row++) {
      let end = nulls?.[row] ? starts[row] : ends[row];
      for (let item = starts[row]; faults.size > 0 && item < end; item++) {
        if (!faults.has(item)) continue;
        report(row, faults.get(item) as Fault);
        end = starts[row];
      }
      values.push(build(starts[row], end));
    }
    return { kind: "values", values };
  };
}

const bindArray: Binder<ArrayType> = (field, type, binding, bind) => {
  if (field.type.kind !== "list" && field.type.kind !== "map") throw mismatch(field, type, binding);
  return listOf(bind(field.children[0], type.element, below(binding, "[]")), (items) => {
    const read = valueReader(items, type.element);
    return (from, to) => (type.set ? toSet(valuesBetween(read, from, to)) : valuesBetween(read, from, to));
  });
};

/** A list of pairs will do too: Polars writes maps so, and so do we where a key can be null. */
const bindMap: Binder<MapType> = (field, type, binding, bind) => {
  const [entry] = field.children;
  const isPairs = field.type.kind !== "struct" && entry?.type.kind === "struct" && entry.children.length === 2;
  if (!isPairs) throw mismatch(field, type, binding);
  const fields = [type.key, type.value].map((part, index) => ({ name: String(index), type: part }));
  binding.used.add(entry);
  const pairs = structOf(structType(fields), bindFields(entry, fields, [0, 1], below(binding, "[]"), bind));
  return listOf(pairs, (items) => {
    const { children } = items as StructVector;
    const [key, value] = fields.map((part) => valueReader(children.get(part.name) as Vector, part.type));
    return (from, to) =>
      (type.record ? toRecord : toMap)([valuesBetween(key, from, to), valuesBetween(value, from, to)]);
  });
};

function decodeEach(
  { bytes, starts, ends }: BytesVector,
  type: DataType,
  length: number,
  fault: Fault,
  report: Report,
) {
  const decode = rowDecoder(type);
  return Array.from({ length }, (_, row) => {
    try {
      if (ends[row] > starts[row]) return decode(bytes, starts[row], ends[row]);
      report(row, fault);
    } catch (error) {
      report(row, { ...fault, remedy: (error as Error).message });
    }
    return undefined;
  });
}

/** We write a recursive type as encoded rows. Other writers spell it out, as deep as their data goes. */
const bindReference: Binder<ReferenceType> = (field, type, binding, bind) => {
  const target = resolved(present(type));
  const stored: DataType = field.type.kind === "binary" ? { kind: "binary", absent: "null" } : resolved(type);
  const convert = bind(field, stored, binding);
  const fault = { column: binding.path, expected: `an encoded ${type.name}`, found: "other bytes" };
  return (column, report, arena) => {
    const vector = convert(column, report, arena);
    if (stored.kind !== "binary")
      return { kind: "values", values: valuesBetween(valueReader(vector, stored), 0, column.length) };
    return { kind: "values", values: decodeEach(vector as BytesVector, target, column.length, fault, report) };
  };
};

/** We write a mixed type as a struct with a field for each sort. Any other column is read as the member that it fits. */
const bindMixed: Binder<MixedType> = (field, type, binding, bind) => {
  const isOurs =
    field.type.kind === "struct" && field.children.every(({ name }) => memberOfSort(type, name) !== undefined);
  const stored = isOurs ? mixedLayout(type) : memberForColumn(type, field);
  if (stored === undefined) throw mismatch(field, type, binding);
  const convert = bind(field, orAbsent(stored, "null"), binding);
  const fault = { column: binding.path, expected: "one member of a union", found: "none or several" };
  return (column, report, arena) => {
    const values = valuesBetween(valueReader(convert(column, report, arena), stored), 0, column.length);
    const member = (value: unknown, row: number): unknown => {
      const found = Object.values(value ?? {}).filter((part) => part !== null);
      if (found.length !== 1) report(row, fault);
      return found[0];
    };
    return { kind: "values", values: isOurs ? values.map(member) : values };
  };
};

const NEXT_BEST: Partial<Record<Sort, Sort>> = { number: "bigint", bigint: "number", array: "set", map: "object" };

function memberForColumn(type: MixedType, field: StoredField): DataType | undefined {
  const sort = sortOfType(inferType(field));
  return memberOfSort(type, sort) ?? memberOfSort(type, sort && NEXT_BEST[sort]);
}

export const NESTED_BINDERS = {
  mixed: bindMixed,
  open: (): never => {
    throw unreadableOpenType();
  },
  struct: bindStruct,
  union: bindUnion,
  array: bindArray,
  map: bindMap,
  reference: bindReference,
};
