import { isScalar, resolved } from "../../../schema/build.ts";
import type { DataType, MapType, OpenType, ScalarKind, StructType, UnionType } from "../../../schema/types.ts";
import { tagValues } from "../../../schema/union.ts";
import { fieldReader } from "../../field-reader.ts";
import { SCALAR_TEXT } from "../text/scalar-text.ts";
import { mixedFormatter } from "./mixed.ts";
import { DEPTH_LIMIT } from "./skipper.ts";

// biome-ignore lint/suspicious/noExplicitAny: each formatter is given only valid values of its own type
export type Formatter = (value: any) => string;

/** JSON has no NaN or infinity, so they are written as strings, as Spark does. */
function scalar(kind: ScalarKind): Formatter {
  const text = SCALAR_TEXT[kind];
  if (kind === "string") return JSON.stringify;
  if (kind === "timestamp" || kind === "binary") return (value) => `"${text(value)}"`;
  return kind === "double" || kind === "float"
    ? (value) => (Number.isFinite(value) ? text(value) : `"${value}"`)
    : text;
}

function struct({ fields, tuple }: StructType, depth: number): Formatter {
  const members = fields.map(({ name, type }) => ({
    read: fieldReader(name),
    key: `${JSON.stringify(name)}:`,
    format: jsonFormatter(type, depth),
  }));
  if (tuple) return (items: unknown[]) => `[${items.map((item, index) => members[index].format(item))}]`;
  return (object) => {
    let text = "";
    for (const { read, key, format } of members) {
      const value = read(object);
      if (value !== undefined) text += (text === "" ? "" : ",") + key + format(value);
    }
    return `{${text}}`;
  };
}

/** Keys that are objects, or may be null, cannot be names: such a map is written as an array of pairs. */
function map({ key: keyType, value: valueType, record }: MapType, depth: number): Formatter {
  const entriesOf = (map: object): [unknown, unknown][] =>
    record ? Object.entries(map) : [...(map as Map<unknown, unknown>)];
  if (!isScalar(keyType) || keyType.absent || keyType.kind === "timestamp" || keyType.kind === "binary") {
    const [formatKey, format] = [keyType, valueType].map((type) => jsonFormatter(type, depth + 1));
    return (map) => `[${entriesOf(map).map(([key, value]) => `[${formatKey(key)},${format(value)}]`)}]`;
  }
  const [name, format] = [SCALAR_TEXT[keyType.kind], jsonFormatter(valueType, depth)];
  return (map) => `{${entriesOf(map).map(([key, value]) => `${JSON.stringify(name(key))}:${format(value)}`)}}`;
}

function union({ tag, variants }: UnionType, depth: number): Formatter {
  const formats = new Map(
    variants.flatMap((variant) => tagValues(variant, tag).map((value) => [value, struct(variant, depth)])),
  );
  return (value) => (formats.get(value[tag]) as Formatter)(value);
}

function open({ fields, rest }: OpenType): Formatter {
  const formats = new Map(fields.map(({ name, type }) => [name, jsonFormatter(type)]));
  const formatRest = jsonFormatter(rest);
  const member = ([key, value]: [string, unknown]): string[] =>
    value === undefined ? [] : [`${JSON.stringify(key)}:${(formats.get(key) ?? formatRest)(value)}`];
  return (object) => `{${Object.entries(object).flatMap(member)}}`;
}

function presentFormatter(declared: DataType, depth: number): Formatter {
  const type = resolved(declared);
  if (type.kind === "mixed") return mixedFormatter(type, jsonFormatter);
  if (type.kind === "open") return open(type);
  if (type.kind === "void") return () => "null";
  if (depth + (isScalar(type) ? 0 : 1) > DEPTH_LIMIT) {
    throw new RangeError(
      `Cannot write a value nested more than ${DEPTH_LIMIT} deep, since JSON is read only that far.`,
    );
  }
  if (type.kind === "struct") return struct(type, depth + 1);
  if (type.kind === "map") return map(type, depth + 1);
  if (type.kind === "union") return union(type, depth + 1);
  if (type.kind !== "array") return scalar(type.kind);
  const format = jsonFormatter(type.element, depth + 1);
  return (items) => `[${Array.from(items, format)}]`;
}

/** Writes values of `type` as JSON on one line, inside `depth` objects and arrays. */
export function jsonFormatter(type: DataType, depth = 0): Formatter {
  // Made on first use, since a recursive type has no end.
  let format: Formatter | undefined;
  return (value) => {
    if (value == null) return "null";
    format ??= presentFormatter(type, depth);
    return format(value);
  };
}
