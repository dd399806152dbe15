import { isScalar, present } from "../../../schema/build.ts";
import type { DataType, Primitive, ScalarType } from "../../../schema/types.ts";
import type { Vector } from "../../../vector/batch.ts";
import { Arena } from "./arena.ts";
import { findCast } from "./casts.ts";
import type { Column, DictionaryColumn, LeafColumn } from "./column.ts";
import { NESTED_BINDERS, useOneLeaf } from "./convert-nested.ts";
import {
  type Binding,
  type Converter,
  expectation,
  type Fault,
  faultCollector,
  mismatch,
  type Report,
} from "./converter.ts";
import type { StoredField } from "./stored-type.ts";
import { valueReader, valuesBetween } from "./values.ts";
import { absentValue, constantVector, gather } from "./vectors.ts";

function bindScalar(field: StoredField, type: ScalarType, binding: Binding): Converter {
  const cast = findCast(field.type, type, binding.options);
  if (!cast) throw mismatch(field, type, binding);
  const allowed = type.values && new Set(type.values);
  const place = { column: binding.path, expected: expectation(type) };
  return (column, report, arena) => {
    const found = (value: string) => (field.type.kind === "string" || field.type.kind === "binary" ? undefined : value);
    const refuse = (row: number, value: string, remedy?: string) =>
      report(row, { ...place, value, found: found(value), remedy });
    const vector = cast(column as LeafColumn, refuse, arena);
    if (!allowed) return vector;
    const read = valueReader(vector, type);
    for (let row = 0; row < column.length; row++)
      if (!allowed.has(read(row) as Primitive)) refuse(row, String(read(row)));
    return vector;
  };
}

function bindVoid(field: StoredField, type: DataType, binding: Binding): Converter {
  useOneLeaf(field, binding);
  const fault = { column: binding.path, expected: "null", found: "a value" };
  return ({ length }, report) => {
    for (let row = 0; row < length; row++) report(row, fault);
    return constantVector(absentValue(type), type, length);
  };
}

/** Lets `convert`, which knows only plain columns, take dictionaries and pieces. An entry is converted once. */
function anyLayout(convert: Converter, type: DataType): Converter {
  const converted = new WeakMap<Column, { vector: Vector; faults: Map<number, Fault> }>();

  function fromDictionary(column: DictionaryColumn, report: Report, arena: Arena): Vector {
    const { codes, entries, length } = column;
    let known = converted.get(entries);
    if (!known) {
      const { faults, report } = faultCollector();
      known = { vector: layout(entries, report, column.arena ?? new Arena()), faults };
      converted.set(entries, known);
    }
    const { vector, faults } = known;
    for (let row = 0; faults.size > 0 && row < length; row++) {
      if (faults.has(codes[row])) report(row, faults.get(codes[row]) as Fault);
    }
    const isText = vector.kind === "bytes" && type.kind === "string";
    return isText ? { kind: "dictionary", codes, entries: vector } : gather(vector, codes, arena);
  }

  const layout: Converter = (column, report, arena) => {
    if (column.kind === "null") return constantVector(absentValue(type), type, column.length);
    // Each row of a recursive type is decoded anew, so that no two share an object.
    if (column.kind === "dictionary" && type.kind !== "reference") return fromDictionary(column, report, arena);
    if (column.kind !== "chunks") return convert(column, report, arena);
    const values: unknown[] = [];
    for (const part of column.parts) {
      const start = values.length;
      const vector = layout(part, (row, fault) => report(start + row, fault), arena);
      for (const value of valuesBetween(valueReader(vector, present(type)), 0, part.length)) values.push(value);
    }
    return { kind: "values", values };
  };
  return layout;
}

/** Null rows are decided here, so the other converters can treat them as rows with arbitrary contents. */
function withNulls(convert: Converter, type: DataType, { path }: Binding): Converter {
  const remedy = "Declare the field as T | null.";
  const fault = { column: path, value: "null", found: "null", expected: expectation(type), remedy };
  const absent = absentValue(type);
  return (column, report, arena) => {
    const { nulls } = column;
    if (!nulls?.includes(1)) return convert(column, report, arena);
    const vector = convert(column, (row, other) => nulls[row] || report(row, other), arena);
    if (!type.absent) {
      for (let row = nulls.indexOf(1); row >= 0; row = nulls.indexOf(1, row + 1)) report(row, fault);
      return vector;
    }
    if (vector.kind !== "values") return { ...vector, nulls };
    return { kind: "values", values: vector.values.map((value, row) => (nulls[row] ? absent : value)) };
  };
}

function bindPlain(field: StoredField, type: DataType, binding: Binding): Converter {
  if (type.kind === "void" || field.type.kind === "null") return bindVoid(field, type, binding);
  if (isScalar(type)) return bindScalar(field, type, binding);
  return NESTED_BINDERS[type.kind](field, type as never, binding, bindColumn);
}

/** Checks that `field` can be read as `type`, and adds what that takes to `binding.used`. */
export function bindColumn(field: StoredField, type: DataType, binding: Binding): Converter {
  binding.used.add(field);
  return withNulls(anyLayout(bindPlain(field, type, binding), type), type, binding);
}
