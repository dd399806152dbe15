import {
  isNumber,
  isRefined,
  isScalar,
  keepingMisses,
  literalType,
  orAbsent,
  present,
  sameRefinement,
  structType,
} from "./build.ts";
import { dayNumber } from "./days.ts";
import { exactUnits } from "./decimals.ts";
import { mixedType, sortOfType } from "./mixed.ts";
import type {
  ArrayType,
  DataType,
  Field,
  MapType,
  NumberKind,
  Primitive,
  ScalarType,
  StructType,
  VoidType,
} from "./types.ts";
import { isTag, tagValues, unionType, widerNumber } from "./union.ts";

/** The type of no value at all, as in `never[]`. It adds nothing to a union, which knows it by identity. */
export const NEVER: VoidType = { kind: "void", absent: "undefined" };

interface Rules {
  /** The objects come from object literals. */
  readonly inferred: boolean;
  /** Values of different sorts may share a place. */
  readonly mixes: boolean;
}

/** TypeScript gives each object literal in a union the others' keys, as `key?: undefined`. */
const isPadding = (field: Field): boolean =>
  field.optional === true && field.type.kind === "void" && field.type.absent === "undefined";

function withoutPadding(struct: StructType): StructType {
  return struct.fields.some(isPadding)
    ? { ...struct, fields: struct.fields.filter((field) => !isPadding(field)) }
    : struct;
}

function haveSameKeys(structs: readonly StructType[]): boolean {
  const names = new Set(structs.flatMap((struct) => struct.fields.map((field) => field.name)));
  return structs.every((struct) => struct.fields.length === names.size);
}

/** One struct with the fields of all. A field that some lack is optional. */
function mergeFields(structs: readonly StructType[], rules: Rules): StructType | undefined {
  const [first] = structs;
  if (structs.length === 1) return first;
  if (structs.some((struct) => struct.class !== first.class || struct.tuple !== first.tuple)) return undefined;
  const all = structs.flatMap((struct) => struct.fields);
  const names = new Set([...all.filter((field) => !isPadding(field)), ...all].map((field) => field.name));
  const fields: Field[] = [];
  for (const name of names) {
    const namesakes = all.filter((field) => field.name === name);
    const type = merge(
      namesakes.map((field) => field.type),
      rules,
    );
    if (type === undefined) return undefined;
    const optional = namesakes.length < structs.length || namesakes.some((field) => field.optional);
    fields.push(optional ? { name, type: orAbsent(type, "undefined"), optional } : { name, type });
  }
  return { ...first, fields, ...(structs.some((struct) => struct.exact) && { exact: true }) };
}

/** The structs in groups that `tag` tells apart, if it does. */
function groupsByTag(structs: readonly StructType[], tag: string): StructType[][] {
  const groups = new Map<string, StructType[]>();
  for (const struct of structs) {
    const key = JSON.stringify(tagValues(struct, tag).map((value) => `${typeof value} ${value}`));
    groups.set(key, [...(groups.get(key) ?? []), struct]);
  }
  const found = [...groups.values()];
  return isTag(
    tag,
    found.map(([first]) => first),
  )
    ? found
    : [];
}

/** The first field that makes the most groups. */
function bestTag(structs: readonly StructType[]): { tag: string; groups: StructType[][] } | undefined {
  const candidates = structs[0].fields.map(({ name }) => ({ tag: name, groups: groupsByTag(structs, name) }));
  return candidates.filter(({ groups }) => groups.length > 1).sort((a, b) => b.groups.length - a.groups.length)[0];
}

function mergeStructs(structs: readonly StructType[], rules: Rules): DataType | undefined {
  const unpadded = structs.map(withoutPadding);
  // `{ size: "big", n } | { size: "small", n }` from a ternary is a plain row, which a union would only make slower.
  const isOneShape = structs.every((struct) => struct.tuple) || (rules.inferred && haveSameKeys(unpadded));
  const single = isOneShape ? mergeFields(structs, rules) : undefined;
  if (single) return single;

  const tagged = bestTag(unpadded);
  const mergeGroup = (group: readonly StructType[]): StructType | undefined =>
    rules.inferred || haveSameKeys(group) || bestTag(group) ? mergeFields(group, rules) : undefined;
  if (tagged === undefined) return mergeGroup(structs);
  const variants = tagged.groups.map(mergeGroup);
  return variants.every((variant) => variant !== undefined) ? unionType(tagged.tag, variants) : undefined;
}

/** Whether a Day or a Decimal holds each value of `type` unchanged, as with the 0 of `paid ? price : 0`. */
function holds(refined: ScalarType, type: ScalarType): boolean {
  const { places } = refined;
  const stored = (value: Primitive): number =>
    places === undefined ? dayNumber(value) : typeof value === "number" ? exactUnits(value, places) : Number.NaN;
  return sameRefinement(refined, type) || (type.values?.every((value) => !Number.isNaN(stored(value))) ?? false);
}

function mergeScalars(types: readonly ScalarType[]): DataType | undefined {
  const refined = types.find(isRefined);
  if (refined && types.every((type) => holds(refined, type))) return refined;
  const kinds = types.map((type) => type.kind);
  const kind = types.every(isNumber)
    ? (kinds as NumberKind[]).reduce(widerNumber)
    : kinds.every((each) => each === kinds[0]) && kinds[0];
  if (!kind) return undefined;
  if (types.every((type) => type.buffer)) return types[0];
  return types.every((type) => type.values)
    ? literalType(
        kind,
        types.flatMap((type) => type.values ?? []),
      )
    : { kind };
}

function mergeMaps(maps: readonly MapType[], rules: Rules): DataType | undefined {
  const key = merge(
    maps.map((map) => map.key),
    rules,
  );
  const value = merge(
    maps.map((map) => map.value),
    rules,
  );
  return key && value && maps.every((map) => map.record === maps[0].record) ? { ...maps[0], key, value } : undefined;
}

/** The types of the items of an array or a tuple, or of a set if `set`. */
function itemTypes(type: DataType, set: ArrayType["set"]): DataType[] | undefined {
  if (type.kind === "array") return type.set === set ? [type.element] : undefined;
  return type.kind === "struct" && type.tuple && !set ? type.fields.map((field) => field.type) : undefined;
}

function mergeLists(types: readonly DataType[], first: ArrayType, rules: Rules): DataType | undefined {
  const items = types.map((type) => itemTypes(type, first.set));
  const element = items.every((each) => each !== undefined) ? merge(items.flat(), rules) : undefined;
  return element && { ...first, element };
}

const isEmptyObject = (type: DataType): boolean =>
  type.kind === "struct" && !type.tuple && !type.class && type.fields.length === 0;

/** An object that is not open is an open one that has no other keys. */
function mergeOpen(types: readonly DataType[], rules: Rules): DataType | undefined {
  const structs = types.map((type) => (type.kind === "open" ? structType(type.fields) : type));
  const known = structs.every((type) => type.kind === "struct") ? mergeFields(structs, rules) : undefined;
  const rest = merge(
    types.flatMap((type) => (type.kind === "open" ? [type.rest] : [])),
    rules,
  );
  return known && rest && !known.tuple && !known.class ? { kind: "open", fields: known.fields, rest } : undefined;
}

function mergeShapes(types: readonly DataType[], rules: Rules): DataType | undefined {
  const [first] = types;
  if (types.length === 1) return first;
  if (types.every(isScalar)) return mergeScalars(types);
  if (first.kind === "reference") {
    return types.every((type) => type.kind === "reference" && type.target === first.target) ? first : undefined;
  }
  if (types.some((type) => type.kind === "open")) return mergeOpen(types, rules);
  const array = types.find((type) => type.kind === "array");
  if (array) return mergeLists(types, array, rules);
  const maps = types.filter((type) => type.kind === "map");
  if (maps.length > 0) {
    return types.every((type) => type.kind === "map" || (maps[0].record && isEmptyObject(type)))
      ? mergeMaps(maps, rules)
      : undefined;
  }
  const structs = types.flatMap((type): readonly DataType[] => (type.kind === "union" ? type.variants : [type]));
  if (!structs.every((type) => type.kind === "struct")) return undefined;
  return structs.every((struct) => struct.tuple === structs[0].tuple) ? mergeStructs(structs, rules) : undefined;
}

/** One member for each sort of value among `types`. */
function mergeSorts(types: readonly DataType[], rules: Rules): DataType | undefined {
  const all = types.flatMap((type) => (type.kind === "mixed" ? type.members : [type]));
  const sorts = [...new Set(all.map(sortOfType))];
  if (sorts.length === 1) return mergeShapes(all, rules);
  const members = sorts.map(
    (sort) =>
      sort &&
      merge(
        all.filter((type) => sortOfType(type) === sort),
        rules,
      ),
  );
  return members.every((member) => member !== undefined) ? mixedType(members) : undefined;
}

function merge(types: readonly DataType[], rules: Rules): DataType | undefined {
  const possible = types.filter((type) => type !== NEVER);
  const shapes = [...new Set(possible.filter((type) => type.kind !== "void").map(present))];
  // Stored bytes depend on this order: what has a type without a mixed part keeps that type.
  const shape =
    shapes.length === 0
      ? (possible[0] ?? NEVER)
      : (mergeShapes(shapes, { ...rules, mixes: false }) ?? (rules.mixes ? mergeSorts(shapes, rules) : undefined));
  const merged = shape && possible.reduce((wider, type) => orAbsent(wider, type.absent), shape);
  return merged && keepingMisses(merged, ...possible);
}

/**
 * One stored type for a value of any of `types`, if that loses nothing. Objects with different keys and no tag merge
 * only if `inferred`, that is, if they come from object literals.
 */
export function mergeTypes(types: readonly DataType[], inferred: boolean): DataType | undefined {
  return merge(types, { inferred, mixes: true });
}
