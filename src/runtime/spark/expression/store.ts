import { isDay, placesOf, resolved } from "../../schema/build.ts";
import { DAY_EXPECTED } from "../../schema/days.ts";
import { decimalExpected } from "../../schema/decimals.ts";
import { pathTo } from "../../schema/path.ts";
import type { DataType, MapType, ScalarType, StructType, UnionType } from "../../schema/types.ts";
import { tagValues } from "../../schema/union.ts";
import { fitsDecimal, parseDay, rounded } from "../values/calendar.ts";
import { cases, choose, narrow } from "../values/choice.ts";
import { asArray, mapList } from "../values/coerce.ts";
import { listOf } from "../values/constants.ts";
import { fail, refuse } from "../values/failure.ts";
import { isFiniteNumber } from "../values/numbers.ts";
import { isAbsence, isObject, type ListVariant, type Variant } from "../values/shape.ts";
import { knownText, toPlain } from "../values/text.ts";
import {
  bind,
  elementOf,
  isWhole,
  list,
  NULL,
  number,
  object,
  partsOf,
  tuple,
  typed,
  UNDEFINED,
  type Value,
} from "../values/value.ts";
import { property } from "./access.ts";
import { isAmong } from "./equality.ts";
import { ownEntries } from "./objects.ts";
import { refuseType, WHOLE_LIMITS } from "./shape-of.ts";

/** Where a value goes. Without `path` it is known to be valid, and is only brought into its stored form. */
type Place = { readonly path: string } | undefined;

const inside = (place: Place, step: (path: string) => string): Place => place && { path: step(place.path) };

const NOUNS: Partial<Record<string, string>> = {
  byte: "a Byte (a whole number from -128 to 127)",
  short: "a Short (a whole number from -32768 to 32767)",
  int: "an Int (a whole number from -2147483648 to 2147483647)",
  float: "a Float (a number up to 3.4e38 in size)",
  double: "a number",
  bigint: "a bigint that fits in 64 signed bits",
  string: "a string without a lone surrogate",
  binary: "a Uint8Array",
  timestamp: "a valid Date",
  struct: "an object",
  union: "an object",
  array: "an array",
};

/** What a value of `type` is, for a message. */
export function expected(type: DataType): string {
  if ("values" in type && type.values)
    return `one of ${type.values
      .slice(0, 12)
      .map((each) => (typeof each === "string" ? JSON.stringify(each) : each))
      .join(", ")}`;
  const places = placesOf(type);
  if (places !== undefined) return decimalExpected(places);
  return isDay(type) ? DAY_EXPECTED : (NOUNS[type.kind] ?? `a ${type.kind}`);
}

function reject(value: Value, type: DataType, place: Place): Value {
  if (place === undefined) return { shape: [], sql: "NULL" };
  const [variant] = value.shape;
  const start = `Cannot store ${place.path || "the value"}: expected ${expected(type)}, got `;
  const isShown = ["number", "bigint", "string", "boolean"].includes(variant.kind);
  if (isShown) return fail("TypeError", start, `string(${value.sql})`);
  return fail("TypeError", start + (isAbsence(variant) ? variant.kind : `this ${variant.kind}`));
}

function storeNumber(value: Value, type: ScalarType, otherwise: Value | undefined): Value {
  const { sql } = value;
  const limit = WHOLE_LIMITS[type.kind];
  const { places } = type;
  if (places !== undefined && otherwise) {
    const nearest = number(`(${rounded(sql, places)} + 0D)`);
    return bind(nearest, (stored) => choose([[fitsDecimal(stored.sql, places), stored]], otherwise));
  }
  if (type.kind === "double" || (type.kind === "int" && isWhole(value))) return value;
  const stored = limit ? typed({ kind: "number", whole: true }, `(${sql} + 0D)`) : number(`double(float(${sql}))`);
  const fits = limit
    ? `(${sql} = rint(${sql}) AND ${sql} >= -${limit}D AND ${sql} < ${limit}D)`
    : `(${isFiniteNumber(stored.sql)} = ${isFiniteNumber(sql)})`;
  return otherwise ? choose([[fits, stored]], otherwise) : stored;
}

const SCALAR_VARIANTS: Partial<Record<ScalarType["kind"], Variant["kind"]>> = {
  bigint: "bigint",
  boolean: "boolean",
  string: "string",
  binary: "binary",
  timestamp: "date",
};

function storeScalar(value: Value, type: ScalarType, place: Place): Value {
  const [variant] = value.shape;
  if (variant.kind !== (SCALAR_VARIANTS[type.kind] ?? "number")) return reject(value, type, place);
  return bind(value, (bound) => {
    const otherwise = place && reject(bound, type, place);
    const checked = (test: string, stored: Value): Value => (otherwise ? choose([[test, stored]], otherwise) : stored);
    let stored = bound;
    if (variant.kind === "number") stored = storeNumber(bound, type, otherwise);
    if (variant.kind === "string") stored = toPlain(bound, otherwise);
    if (type.day) stored = bind(stored, (text) => checked(`isnotnull(${parseDay(text.sql)})`, text));
    if (variant.kind === "date") stored = checked(`(NOT isnan(${bound.sql}))`, bound);
    if (variant.kind === "bigint" && variant.wide) {
      const narrowed = `try_cast(${bound.sql} AS BIGINT)`;
      stored = checked(`isnotnull(${narrowed})`, typed({ kind: "bigint" }, narrowed));
    }
    return type.values && place ? checked(isAmong(bound, type.values).sql, stored) : stored;
  });
}

function storeFields(value: Value, type: StructType, place: Place): Value {
  const [variant] = value.shape;
  const names = new Set(type.fields.map(({ name }) => name));
  const stray = type.exact && place && isObject(variant) && variant.properties.find(({ name }) => !names.has(name));
  if (stray) refuse(`a spread that makes ${pathTo(place.path, stray.name)}`, "no column holds that field");
  const fields = (of: Value): Value => {
    const entries = type.fields.map(({ name, type: field, optional }) => {
      const isOwn =
        !(name in Object.prototype) || (isObject(variant) && variant.properties.some((own) => own.name === name));
      const part = isOwn ? property(of, name) : UNDEFINED;
      return {
        name,
        optional,
        value: storeAt(
          part,
          field,
          inside(place, (path) => pathTo(path, name)),
        ),
      };
    });
    if (type.tuple && type.fields.some((field) => field.optional)) {
      refuse("a tuple with optional items", "its length differs from row to row");
    }
    return type.tuple ? tuple(entries.map((entry) => entry.value)) : object(entries, type.class);
  };
  return value.parts ? fields(value) : bind(value, fields);
}

function storeStruct(value: Value, type: StructType, place: Place): Value {
  const [variant] = value.shape;
  if (!type.tuple) {
    const hasFields = ["object", "record", "date", "set", "map", "opaque"].includes(variant.kind);
    return hasFields ? storeFields(value, type, place) : reject(value, type, place);
  }
  if (variant.kind === "tuple") {
    const fits = !place || variant.properties.length <= type.fields.length;
    return fits ? storeFields(value, type, place) : reject(value, type, place);
  }
  if (variant.kind !== "array") return reject(value, type, place);
  return bind(value, (items) =>
    choose(
      [[`(size(${items.sql}) <= ${type.fields.length})`, storeFields(items, type, place)]],
      reject(items, type, place),
    ),
  );
}

function storeUnion(value: Value, type: UnionType, place: Place): Value {
  if (value.shape[0].kind !== "object") return reject(value, type, place);
  return bind(value, (of) => {
    const tag = property(of, type.tag);
    const branches = type.variants.map((variant) => {
      const test = isAmong(tag, tagValues(variant, type.tag)).sql;
      return [test, test === "false" ? NULL : storeFields(of, variant, place)] as const;
    });
    // A variant that this value's fields cannot fill is one that it never is, or else an error.
    const possible = branches.filter(([, stored]) => place || !stored.parts?.some((part) => part.shape.length === 0));
    return choose(possible, reject(of, type, place));
  });
}

function storeElements(items: Value, kind: ListVariant["kind"], change: (element: Value) => Value): Value {
  const changed = mapList(items, change);
  return list(elementOf(changed, "").shape, changed.sql, kind);
}

function storeMap(value: Value, type: MapType, place: Place): Value {
  const kind = type.record ? "record" : "map";
  const entries = (of: Value): Value => {
    const own = ownEntries(of, "a record made");
    if (own.some((entry) => entry.optional)) refuse("a record made of this object", "its keys differ from row to row");
    return listOf(
      own.map((entry) => tuple([knownText(entry.name), entry.value])),
      kind,
    );
  };
  const map = type.record && value.shape[0].kind === "object" ? bind(value, entries) : value;
  if (map.shape[0].kind !== kind) return reject(value, type, place);
  const storeEntry = (entry: Value): Value =>
    tuple(
      partsOf(entry).map((part, i) =>
        storeAt(
          part,
          i ? type.value : type.key,
          inside(place, (path) => `${path}[]`),
        ),
      ),
    );
  return storeElements(map, kind, (entry) => cases(entry, storeEntry));
}

function storePresent(value: Value, type: DataType, place: Place): Value {
  const [variant] = value.shape;
  if (type.kind === "reference") {
    if (variant.kind === "opaque" && variant.name === type.name) return value;
    return refuse(`a new ${type.name}`, "Spark holds the inside of a recursive type only as bytes");
  }
  if (type.kind === "mixed" || type.kind === "open") refuseType(type);
  if (type.kind === "struct") return storeStruct(value, type, place);
  if (type.kind === "union") return storeUnion(value, type, place);
  if (type.kind === "map") return storeMap(value, type, place);
  if (type.kind === "void") return reject(value, type, place);
  if (type.kind !== "array") return storeScalar(value, type, place);
  const [items, kind] = [asArray(value), type.set ? "set" : "array"] as const;
  if (items.shape[0].kind !== kind) return reject(value, type, place);
  return storeElements(items, kind, (item) =>
    storeAt(
      item,
      type.element,
      inside(place, (path) => `${path}[]`),
    ),
  );
}

function storeAt(value: Value, type: DataType, place: Place): Value {
  const admits = (variant: Variant): boolean =>
    !isAbsence(variant) || [variant.kind, "both"].includes(type.absent ?? "");
  const possible = place || value.shape.every(admits) ? value : bind(value, (bound) => narrow(bound, admits));
  return cases(possible, (each, held) => {
    if (!isAbsence(held)) return storePresent(each, type, place);
    if (!admits(held)) return reject(each, type, place);
    return type.absent === "undefined" ? UNDEFINED : NULL;
  });
}

/** What `value` is after it is stored as `type`. It fails, naming `path`, where the type cannot hold it. */
export const store = (value: Value, type: DataType, path: string): Value => storeAt(value, resolved(type), { path });

/** A value that is known to be a valid `type`, without what it cannot be and without fields that `type` lacks. */
export const conform = (value: Value, type: DataType): Value => storeAt(value, resolved(type), undefined);
