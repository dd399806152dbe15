import {
  admitsAbsent,
  arrayType,
  BIGINT,
  BOOLEAN,
  DOUBLE,
  INT,
  isNumber,
  orAbsent,
  STRING,
  TIMESTAMP,
} from "../schema/build.ts";
import type { DataType, Field, Primitive, ScalarType, VoidType } from "../schema/types.ts";
import type { Known } from "./builtins/builtin.ts";
import { commonType } from "./common-type.ts";

export const UNDEFINED: VoidType = { kind: "void", absent: "undefined" };
const NULL: VoidType = { kind: "void", absent: "null" };

function primitiveType(value: Primitive): ScalarType | VoidType {
  if (value == null) return value === null ? NULL : UNDEFINED;
  if (typeof value === "number") return Object.is(value | 0, value) ? INT : DOUBLE;
  if (typeof value === "string") return STRING;
  return typeof value === "boolean" ? BOOLEAN : BIGINT;
}

export function literalType(value: Primitive): DataType {
  const type = primitiveType(value);
  return type === STRING || type === INT ? { ...type, values: [value] } : type;
}

/** Of an empty collection, any type is true. */
export function elementType(types: readonly Known[]): Known {
  return types.length === 0 ? UNDEFINED : commonType(types);
}

/** A struct of `fields`, if all their types are known. */
export function knownStruct(fields: readonly { name: string; type: Known; optional?: true }[]): Known {
  return fields.every((field) => field.type) ? { kind: "struct", fields: fields as readonly Field[] } : undefined;
}

/** A quick test that `value` would not widen `type`. It may say no where it would not. */
function fits(value: unknown, type: DataType): boolean {
  if (value == null) return admitsAbsent(type, value);
  if (typeof value === "number") return type.kind === "double" || (type.kind === "int" && Object.is(value | 0, value));
  if (typeof value !== "object") return type.kind === typeof value;
  if (type.kind === "array")
    return !type.set && Array.isArray(value) && value.every((item) => fits(item, type.element));
  if (type.kind !== "struct" || Object.getPrototypeOf(value) !== Object.prototype) {
    return type.kind === "timestamp" && value instanceof Date;
  }
  let count = 0;
  for (const key in value) {
    const field = type.fields[count++];
    if (field?.name !== key || !fits(Reflect.get(value, key), field.type)) return false;
  }
  return count === type.fields.length;
}

function itemType(items: Iterable<unknown>): Known {
  let type: Known;
  for (const item of items) {
    if (type && fits(item, type)) continue;
    type = type ? commonType([type, valueType(item)]) : valueType(item);
    if (type === undefined) return undefined;
  }
  return type ?? UNDEFINED;
}

function objectType(value: object): Known {
  if (value instanceof Date) return TIMESTAMP;
  if (value instanceof RegExp || ArrayBuffer.isView(value)) return undefined;
  if (value instanceof Map) {
    const [key, item] = [itemType(value.keys()), itemType(value.values())];
    return key && item && { kind: "map", key, value: item };
  }
  if (Array.isArray(value) || value instanceof Set) {
    const element = itemType(value);
    return element && (value instanceof Set ? { ...arrayType(element), set: true } : arrayType(element));
  }
  return knownStruct(Object.entries(value).map(([name, item]) => ({ name, type: valueType(item) })));
}

const objectTypes = new WeakMap<object, Known>();

/** The type of a constant, or of a part of one. */
export function valueType(value: unknown): Known {
  if (typeof value !== "object" || value === null) return primitiveType(value as Primitive);
  if (!objectTypes.has(value)) objectTypes.set(value, objectType(value));
  return objectTypes.get(value);
}

/** The type of `value[name]`, whenever that does not throw. */
export function propertyType(of: Known, name: string): Known {
  if (of === undefined) return undefined;
  const isInherited = name in Object.prototype;
  if (of.kind === "union") return commonType(of.variants.map((variant) => propertyType(variant, name)));
  if (of.kind === "mixed") return commonType(of.members.map((member) => propertyType(member, name)));
  if (of.kind === "open" && !isInherited) {
    return of.fields.find((field) => field.name === name)?.type ?? orAbsent(of.rest, "undefined");
  }
  if (of.kind === "map" && of.record) return isInherited ? undefined : orAbsent(of.value, "undefined");
  if (of.kind === "struct") {
    const field = of.fields.find((candidate) => candidate.name === name);
    if (field) return field.optional && isInherited ? undefined : field.type;
    if (of.tuple) return name === "length" ? INT : undefined;
    return of.class || isInherited ? undefined : UNDEFINED;
  }
  const isSized = of.kind === "map" || (of.kind === "array" && of.set);
  const isSequence = !isSized && (of.kind === "array" || of.kind === "string" || of.kind === "binary");
  return (isSized && name === "size") || (isSequence && name === "length") ? INT : undefined;
}

/** The type of `value[index]`, whenever that does not throw. A string index can reach any inherited method. */
export function indexedType(of: Known, index: Known): Known {
  if (of === undefined || !isNumber(index)) return undefined;
  let item: Known;
  if (of.kind === "string") item = STRING;
  else if (of.kind === "binary") item = INT;
  else if (of.kind === "array" && !of.set) item = of.element;
  else if (of.kind === "map" && of.record) item = of.value;
  else if (of.kind === "struct" && !of.class) item = elementType(of.fields.map((field) => field.type));
  return item && orAbsent(item, "undefined");
}
