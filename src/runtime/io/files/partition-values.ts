import { parseIsoDate } from "../../expression/date-text.ts";
import { BIGINT, BOOLEAN, DOUBLE, INT, isDay, orAbsent, placesOf, STRING } from "../../schema/build.ts";
import { dayNumber } from "../../schema/days.ts";
import { exactUnits } from "../../schema/decimals.ts";
import { typeName } from "../../schema/describe.ts";
import type { DataType, Field, Primitive, ScalarKind, StructType } from "../../schema/types.ts";
import { quoted } from "../bad-row.ts";
import { textOf } from "../formats/columnar/bytes.ts";
import { findColumns } from "../match-columns.ts";

export interface Placed {
  readonly path: string;
  /** The folders between the one that the user named and the file. */
  readonly folders: readonly string[];
}

export const SPARK_NULL = "__HIVE_DEFAULT_PARTITION__";
const INTEGER = /^[+-]?\d+$/;
const NUMBER = /^[+-]?((\d+\.?\d*|\.\d+)(e[+-]?\d+)?|Infinity)$|^NaN$/i;

function unescaped(text: string): string {
  return text.replace(/(%[0-9a-f]{2})+/gi, (run) =>
    textOf(Uint8Array.from(run.slice(1).split("%"), (hex) => Number.parseInt(hex, 16))),
  );
}

/** The texts of a file's `key=value` folders, by key. Spark's word for null is text if any of it is escaped. */
function folderTexts({ folders }: Placed): Map<string, string | null> {
  const pairs = folders.map((folder) => /^([^=]+)=(.*)$/s.exec(folder)).filter((match) => match !== null);
  return new Map(pairs.map(([, key, text]) => [unescaped(key), text === SPARK_NULL ? null : unescaped(text)]));
}

export const folderKeys = (file: Placed): string[] => [...folderTexts(file).keys()];

function wholeNumber(bits: number): (text: string) => number | undefined {
  const limit = 2 ** (bits - 1);
  return (text) => (INTEGER.test(text) && +text >= -limit && +text < limit ? +text + 0 : undefined);
}

function double(text: string): number | undefined {
  const isRounded = INTEGER.test(text) && (!Number.isFinite(+text) || BigInt(text) !== BigInt(+text));
  return NUMBER.test(text) && !isRounded ? Number(text) : undefined;
}

/** Each gives `undefined` for text that is no such value. */
const PARSERS: Record<ScalarKind, (text: string) => unknown> = {
  byte: wholeNumber(8),
  short: wholeNumber(16),
  int: wholeNumber(32),
  float: (text) => (NUMBER.test(text) ? Math.fround(Number(text)) : undefined),
  double,
  bigint: (text) => (INTEGER.test(text) && BigInt.asIntN(64, BigInt(text)) === BigInt(text) ? BigInt(text) : undefined),
  boolean: (text) => (/^(true|false)$/i.test(text) ? text.length === 4 : undefined),
  string: (text) => text,
  binary: (text) => new TextEncoder().encode(text),
  timestamp: (text) => (Number.isNaN(parseIsoDate(text)) ? undefined : new Date(parseIsoDate(text))),
};

function isNull(text: string | null, type: DataType): text is null {
  return text === null || ((type.kind !== "string" || isDay(type)) && (text === "" || text === "NULL"));
}

function parsed(text: string, type: DataType): unknown {
  const [value, places] = [PARSERS[type.kind as ScalarKind]?.(text), placesOf(type)];
  if (isDay(type)) return Number.isNaN(dayNumber(text)) ? undefined : text;
  if (places === undefined) return value;
  return Number.isNaN(exactUnits(value as number, places)) ? undefined : (value as number) + 0;
}

function partitionValue(text: string | null, { name, type }: Field, path: string): unknown {
  const absent = isNull(text, type);
  if (absent && type.absent) return type.absent === "undefined" ? undefined : null;
  const value = absent ? undefined : parsed(text, type);
  const allowed = "values" in type ? type.values : undefined;
  if (value !== undefined && (allowed?.includes(value as Primitive) ?? true)) return value;
  const expected = allowed ? `one of ${allowed.join(", ")}` : typeName(type);
  const found = absent ? "null. Declare the field as T | null" : `${quoted(text)}. Change the field's type`;
  throw new Error(`${path}: the folder for the column ${quoted(name)} should hold ${expected}, but holds ${found}.`);
}

/** For each file, the values of the declared columns that its folders hold. All files must have the same such columns. */
export function partitionsOf(files: readonly Placed[], columns: StructType): Map<string, unknown>[] {
  const wanted = columns.fields.map((field) => field.name);
  const partitions = files.map((file) => {
    const texts = folderTexts(file);
    const keys = [...texts.keys()];
    const partition = new Map<string, unknown>();
    if (keys.length === 0) return partition;
    findColumns(wanted, keys, file.path).forEach((position, index) => {
      const text = texts.get(keys[position]);
      if (text !== undefined) partition.set(wanted[index], partitionValue(text, columns.fields[index], file.path));
    });
    return partition;
  });
  const names = partitions.map((partition) => JSON.stringify([...partition.keys()]));
  const odd = names.findIndex((name) => name !== names[0]);
  if (odd < 0) return partitions;
  throw new Error(
    `${files[0].path} has key=value folders for the columns ${names[0]}, but ${files[odd].path} has them for ` +
      `${names[odd]}. Read the two layouts separately, and combine them with union.`,
  );
}

/** A type counts only if the value prints as its text did, so `00501` stays text. */
function inferredType(texts: readonly (string | null)[]): DataType {
  const present = texts.filter((text) => text !== null);
  const fits = (type: DataType) =>
    present.every((text) => {
      const value = PARSERS[type.kind as ScalarKind](text);
      return value !== undefined && (String(value) === text || (type === DOUBLE && /^-?(0|[1-9]\d*)\.\d+$/.test(text)));
    });
  const type = (present.length > 0 && [INT, DOUBLE, BIGINT, BOOLEAN].find(fits)) || STRING;
  return orAbsent(type, present.length < texts.length ? "null" : undefined);
}

export function inferPartitionFields(files: readonly Placed[]): Field[] {
  const all = files.map(folderTexts);
  const keys = new Set(all.flatMap((texts) => [...texts.keys()]));
  return [...keys].map((name) => ({
    name,
    type: inferredType(all.map((texts) => texts.get(name)).filter((text) => text !== undefined)),
  }));
}
