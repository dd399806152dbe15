import type { InputFile } from "../../../plan/input.ts";
import {
  arrayType,
  BIGINT,
  BOOLEAN,
  CALENDAR_DAY,
  DOUBLE,
  decimalType,
  INT,
  orAbsent,
  STRING,
  sameRefinement,
  structType,
  TIMESTAMP,
} from "../../../schema/build.ts";
import { DECIMAL_DIGITS, isPlaces } from "../../../schema/decimals.ts";
import type { DataType, Field, StructType } from "../../../schema/types.ts";
import type { Steps } from "../../../steps.ts";
import { quoted } from "../../bad-row.ts";
import { offeredFor, offering } from "../../refined.ts";
import type { StoredField, StoredType } from "./stored-type.ts";

const BINARY: DataType = { kind: "binary" };

type Inference = {
  readonly [Kind in StoredType["kind"]]: (type: StoredType & { kind: Kind }, field: StoredField) => DataType;
};

const INFERENCE: Inference = {
  null: () => ({ kind: "void", absent: "null" }),
  boolean: () => BOOLEAN,
  string: () => STRING,
  uuid: () => STRING,
  binary: () => BINARY,
  integer({ bits, signed }) {
    const needed = signed ? bits : bits + 1;
    if (needed > 32) return bits === 32 ? DOUBLE : BIGINT;
    return needed > 16 ? INT : { kind: needed > 8 ? "short" : "byte" };
  },
  float: ({ bits }) => (bits === 64 ? DOUBLE : { kind: "float" }),
  decimal({ precision, scale }) {
    if (precision > DECIMAL_DIGITS) return scale === 0 ? BIGINT : DOUBLE;
    return isPlaces(scale) ? offering(DOUBLE, decimalType(scale)) : DOUBLE;
  },
  timestamp: () => TIMESTAMP,
  date: () => offering(TIMESTAMP, CALENDAR_DAY),
  time: () => STRING,
  duration: () => DOUBLE,
  list: (_, field) => arrayType(inferType(field.children[0])),
  map(_, field) {
    const [key, value] = field.children[0].children.map(inferType);
    return { kind: "map", key, value };
  },
  struct: (_, field) => structType(field.children.map((child) => ({ name: child.name, type: inferType(child) }))),
  // The other columns stay usable, and a query that needs this one gets an error that names its type.
  unsupported: () => BINARY,
};

export function inferType(field: StoredField): DataType {
  const infer = INFERENCE[field.type.kind] as (type: StoredType, field: StoredField) => DataType;
  return orAbsent(infer(field.type, field), field.nullable ? "null" : undefined);
}

const WHOLE_NUMBERS = ["byte", "short", "int", "bigint"];
const NUMBERS = [...WHOLE_NUMBERS, "float", "double"];

type Conflict = (path: string, earlier: DataType, later: DataType) => Error;

function mergeFields(a: readonly Field[], b: readonly Field[], path: string, conflict: Conflict): Field[] {
  const [inA, inB] = [a, b].map((fields) => new Map(fields.map((field) => [field.name, field])));
  return [...new Set([...inA.keys(), ...inB.keys()])].map((name) => {
    const [first, second] = [inA.get(name), inB.get(name)];
    if (first && second) return { ...first, type: merge(first.type, second.type, path + name, conflict) };
    return { name, type: orAbsent(((first ?? second) as Field).type, "both"), optional: true };
  });
}

function mergePresent(a: DataType, b: DataType, path: string, conflict: Conflict): DataType {
  if (a.kind === "void" || b.kind === "void") return a.kind === "void" ? b : a;
  if (a.kind === "struct" && b.kind === "struct") {
    return structType(mergeFields(a.fields, b.fields, path && `${path}.`, conflict));
  }
  if (a.kind === "array" && b.kind === "array") return arrayType(merge(a.element, b.element, `${path}[]`, conflict));
  if (a.kind === "map" && b.kind === "map") {
    return { ...a, key: merge(a.key, b.key, path, conflict), value: merge(a.value, b.value, path, conflict) };
  }
  if (a.kind === b.kind)
    return sameRefinement(offeredFor(a) ?? a, offeredFor(b) ?? b) ? a : ({ kind: a.kind } as DataType);
  if (!NUMBERS.includes(a.kind) || !NUMBERS.includes(b.kind)) throw conflict(path, a, b);
  const [rankA, rankB] = [a, b].map((type) => WHOLE_NUMBERS.indexOf(type.kind));
  if (rankA < 0 || rankB < 0) return DOUBLE;
  return rankA > rankB ? a : b;
}

function merge(a: DataType, b: DataType, path: string, conflict: Conflict): DataType {
  return orAbsent(orAbsent(mergePresent(a, b, path, conflict), a.absent), b.absent);
}

function mergeFiles(files: readonly { path: string; root: StoredField }[]): StructType {
  const conflictIn =
    (file: string): Conflict =>
    (path, earlier, later) =>
      new Error(
        `${file}: the column ${quoted(path)} is ${later.kind} here, but ${earlier.kind} in the files before it, from ` +
          `${files[0].path} on. Read them separately, or declare a row type without that column.`,
      );
  let merged: DataType | undefined;
  for (const file of files) {
    const type = inferType(file.root);
    merged = merged ? merge(merged, type, "", conflictIn(file.path)) : type;
  }
  return merged as StructType;
}

/**
 * A type for the rows of all `files`: numbers widen, and a column that some files lack is optional. `settle` may change
 * a file's schema in the light of the others.
 */
export function* inferFromFiles<Root extends StoredField>(
  files: Iterable<InputFile>,
  rootOf: (file: InputFile) => Root,
  settle = (root: Root): StoredField => root,
): Steps<StructType> {
  const seen: { path: string; root: Root }[] = [];
  const merged = () => mergeFiles(seen.map(({ path, root }) => ({ path, root: settle(root) })));
  for (const file of files) {
    if (seen.length > 0) yield merged;
    seen.push({ path: file.path, root: rootOf(file) });
  }
  return merged();
}
