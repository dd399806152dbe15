import { constructFunction } from "../../../encoder/construct.ts";
import { toMap, toRecord } from "../../../encoder/objects.ts";
import { isNumber, resolved } from "../../../schema/build.ts";
import { columnName } from "../../../schema/columns.ts";
import { unreadableOpenType } from "../../../schema/open.ts";
import { pathTo } from "../../../schema/path.ts";
import type { ArrayType, DataType, MapType, ScalarType, StructType, UnionType } from "../../../schema/types.ts";
import { tagValues } from "../../../schema/union.ts";
import type { Conventions } from "../text/conventions.ts";
import { expectation, Mismatch } from "../text/mismatch.ts";
import { absentValue, checker, explained, mayBeEmpty, numberAs, scalarReader } from "../text/scalars.ts";
import { mixedReader } from "./mixed.ts";
import { KeyBinding, MISSING_KEY, RIVAL_KEYS } from "./names.ts";
import { nestedObjects } from "./object-sources.ts";
import { type Json, JsonNumber, jsonText } from "./tree.ts";

/** Takes undefined for a missing key. Gives a valid, decoded value, or throws a `Mismatch`. */
export type ValueReader = (tree: Json | undefined) => unknown;

/** Inferred where arrays or objects share a place with other values: each is read as its JSON text. */
export const ANY_JSON: ScalarType & { readonly isAnyJson: true } = { kind: "string", isAnyJson: true };

function wrongShape(): never {
  throw new Mismatch({});
}

function within(error: unknown, name: string): unknown {
  if (error instanceof Mismatch) error.path = pathTo(" ", name).trimStart() + error.path;
  return error;
}

/** Reads each of `parts`, and names the one that fails. It adds just one frame to the stack for each level of nesting. */
function readParts(
  parts: readonly (Json | undefined)[],
  readerAt: (index: number) => ValueReader,
  nameAt: (index: number) => string = String,
): unknown[] {
  const values: unknown[] = [];
  try {
    while (values.length < parts.length) values.push(readerAt(values.length)(parts[values.length]));
    return values;
  } catch (error) {
    throw within(error, nameAt(values.length));
  }
}

function scalar(type: ScalarType, declared: DataType, conventions: Conventions): (tree: Json) => unknown {
  const fromText = scalarReader(type, conventions);
  const check = checker(type);
  const { kind } = type;
  return (tree) => {
    if (typeof tree === "string") return fromText(tree);
    if (tree instanceof JsonNumber) {
      if (conventions.nullValues.has(tree.text)) return fromText(tree.text);
      if (isNumber(type) || kind === "bigint") return check(numberAs(type, tree.text) ?? wrongShape());
      return kind === "binary" ? wrongShape() : fromText(tree.text);
    }
    if (typeof tree === "boolean" && kind === "boolean") return check(tree);
    return kind === "string" && (typeof tree === "boolean" || "isAnyJson" in declared)
      ? check(jsonText(tree))
      : wrongShape();
  };
}

function array(type: ArrayType, declared: ArrayType, conventions: Conventions): (tree: Json) => unknown {
  const read = valueReader(type.element, declared.element, conventions.within({ each: "value" }));
  return (tree) => {
    const items = Array.isArray(tree) ? readParts(tree, () => read) : wrongShape();
    return type.set ? new Set(items) : items;
  };
}

/** A map is an object, or an array of pairs where its keys cannot be names. */
function map(type: MapType, declared: MapType, conventions: Conventions): (tree: Json) => unknown {
  const readKey = valueReader(type.key, declared.key, conventions.within({ each: "key" }));
  const readValue = valueReader(type.value, declared.value, conventions.within({ each: "value" }));
  const isPair = (item: Json): item is Json[] => Array.isArray(item) && item.length === 2;
  return (tree) => {
    const pairs = tree instanceof Map ? [...tree] : Array.isArray(tree) && tree.every(isPair) ? tree : wrongShape();
    const [keyTrees, valueTrees] = [pairs.map(([key]) => key), pairs.map(([, value]) => value)];
    const nameAt = (index: number): string => (typeof keyTrees[index] === "string" ? keyTrees[index] : String(index));
    const keys = readParts(keyTrees, () => readKey, nameAt);
    const values = readParts(valueTrees, () => readValue, nameAt);
    return type.record ? toRecord([keys, values]) : toMap([keys, values]);
  };
}

/** Finds one of `declared`'s fields in an object. All of them take part, so that pruning changes no match. */
function memberFinder(
  declared: StructType,
  conventions: Conventions,
): (members: Map<string, Json>, position: number) => Json | undefined {
  const fields = declared.fields.map((field) => ({
    name: columnName(declared, field),
    isRequired: !field.type.absent,
  }));
  const keys = new KeyBinding(fields, nestedObjects(conventions));
  /** For each field, the other key that has stood for it. */
  const aliases: (string | undefined)[] = [];
  return (members, position) => {
    const [{ name: own }, alias] = [fields[position], aliases[position]];
    const exact = members.get(own);
    if (exact !== undefined && alias !== undefined && members.has(alias)) keys.checkBeside(alias, position);
    if (exact !== undefined) return exact;
    let found: Json | undefined;
    for (const [name, value] of members) {
      if (keys.positionOf(name) !== position) continue;
      if (found !== undefined) throw within(new Mismatch({ ...RIVAL_KEYS, expected: "one key", value: name }), own);
      [found, aliases[position]] = [value, name];
    }
    return found;
  };
}

function struct(type: StructType, declared: StructType, conventions: Conventions): (tree: Json) => unknown {
  const member = memberFinder(declared, conventions);
  const construct = constructFunction(type);
  const fields = type.fields.map(({ name, type }) => {
    const position = declared.fields.findIndex((field) => field.name === name);
    return { name, position, read: valueReader(type, declared.fields[position].type, conventions.within(name)) };
  });
  const [readerAt, nameAt] = [(index: number) => fields[index].read, (index: number) => fields[index].name];
  return (tree) => {
    const isTuple = declared.tuple && Array.isArray(tree) && tree.length <= declared.fields.length;
    const part = (position: number) =>
      isTuple ? tree[position] : tree instanceof Map ? member(tree, position) : wrongShape();
    return construct(
      ...readParts(
        fields.map(({ position }) => part(position)),
        readerAt,
        nameAt,
      ),
    );
  };
}

function union({ tag, variants }: UnionType, conventions: Conventions): (tree: Json) => unknown {
  const tagField = variants[0].fields.find(({ name }) => name === tag);
  const tagType = { ...tagField?.type, values: variants.flatMap((variant) => tagValues(variant, tag)) } as ScalarType;
  const member = memberFinder({ kind: "struct", fields: [{ name: tag, type: tagType }] }, conventions);
  const readTag = valueReader(tagType, tagType, conventions.within(tag));
  const readers = new Map<unknown, (tree: Json) => unknown>();
  for (const variant of variants) {
    const read = struct(variant, variant, conventions);
    for (const value of tagValues(variant, tag)) readers.set(value, read);
  }
  const tagOf = (tree: Map<string, Json>): unknown =>
    readParts(
      [member(tree, 0)],
      () => readTag,
      () => tag,
    )[0];
  return (tree) => (tree instanceof Map ? readers.get(tagOf(tree))?.(tree) : wrongShape());
}

function presentReader(wanted: DataType, whole: DataType, conventions: Conventions): (tree: Json) => unknown {
  const [type, declared] = [resolved(wanted), resolved(whole)];
  if (type.kind === "struct") return struct(type, declared as StructType, conventions);
  if (type.kind === "array") return array(type, declared as ArrayType, conventions);
  if (type.kind === "map") return map(type, declared as MapType, conventions);
  if (type.kind === "union") return union(type, conventions);
  if (type.kind === "mixed") return mixedReader(type, (member) => presentReader(member, member, conventions));
  if (type.kind === "open") throw unreadableOpenType();
  return type.kind === "void" ? wrongShape : scalar(type, declared, conventions);
}

/** Reads values of `type`, which is `declared` less the nested fields that the query does not need. */
export function valueReader(type: DataType, declared: DataType, conventions: Conventions): ValueReader {
  // Made on first use, since a recursive type has no end.
  let read: ((tree: Json) => unknown) | undefined;
  const actual = resolved(type);
  return (tree) => {
    if (tree == null && actual.absent) return absentValue(actual);
    if (tree === undefined) throw new Mismatch({ ...MISSING_KEY, expected: expectation(actual), value: "" });
    try {
      if (tree === null) throw mayBeEmpty();
      read ??= presentReader(type, declared, conventions);
      return read(tree);
    } catch (error) {
      if (!(error instanceof Mismatch) || error.problem.value !== undefined) throw error;
      if (typeof tree === "string") throw explained(error, actual, tree);
      const text = jsonText(tree);
      throw explained(error, actual, text, Array.isArray(tree) ? "an array" : tree instanceof Map ? "an object" : text);
    }
  };
}
