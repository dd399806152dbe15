import {
  isNumber,
  isRefined,
  isScalar,
  literalType,
  orAbsent,
  present,
  sameRefinement,
} from "../../runtime/schema/build.ts";
import { dayNumber } from "../../runtime/schema/days.ts";
import { exactUnits } from "../../runtime/schema/decimals.ts";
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
} from "../../runtime/schema/types.ts";
import { isTag, tagValues, unionType, widerNumber } from "../../runtime/schema/union.ts";

/** The type of no value at all, as in `never[]`. It adds nothing to a union, which knows it by identity. */
export const NEVER: VoidType = { kind: "void", absent: "undefined" };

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
function mergeFields(structs: readonly StructType[], inferred: boolean): StructType | undefined {
  const [first] = structs;
  if (structs.length === 1) return first;
  if (structs.some((struct) => struct.class !== first.class || struct.tuple !== first.tuple)) return undefined;
  const all = structs.flatMap((struct) => struct.fields);
  const names = new Set([...all.filter((field) => !isPadding(field)), ...all].map((field) => field.name));
  const fields: Field[] = [];
  for (const name of names) {
    const namesakes = all.filter((field) => field.name === name);
    const type = mergeTypes(
      namesakes.map((field) => field.type),
      inferred,
    );
    if (type === undefined) return undefined;
    const optional = namesakes.length < structs.length || namesakes.some((field) => field.optional);
    fields.push(optional ? { name, type: orAbsent(type, "undefined"), optional } : { name, type });
  }
  return { ...first, fields };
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

function mergeStructs(structs: readonly StructType[], inferred: boolean): DataType | undefined {
  const unpadded = structs.map(withoutPadding);
  // `{ size: "big", n } | { size: "small", n }` from a ternary is a plain row, which a union would only make slower.
  const isOneShape = structs.every((struct) => struct.tuple) || (inferred && haveSameKeys(unpadded));
  const single = isOneShape ? mergeFields(structs, inferred) : undefined;
  if (single) return single;

  const tagged = bestTag(unpadded);
  const mergeGroup = (group: readonly StructType[]): StructType | undefined =>
    inferred || haveSameKeys(group) || bestTag(group) ? mergeFields(group, inferred) : undefined;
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
  return types.every((type) => type.values)
    ? literalType(
        kind,
        types.flatMap((type) => type.values ?? []),
      )
    : { kind };
}

function mergeMaps(maps: readonly MapType[], inferred: boolean): DataType | undefined {
  const key = mergeTypes(
    maps.map((map) => map.key),
    inferred,
  );
  const value = mergeTypes(
    maps.map((map) => map.value),
    inferred,
  );
  return key && value && maps.every((map) => map.record === maps[0].record) ? { ...maps[0], key, value } : undefined;
}

/** The types of the items of an array or a tuple, or of a set if `set`. */
function itemTypes(type: DataType, set: ArrayType["set"]): DataType[] | undefined {
  if (type.kind === "array") return type.set === set ? [type.element] : undefined;
  return type.kind === "struct" && type.tuple && !set ? type.fields.map((field) => field.type) : undefined;
}

function mergeLists(types: readonly DataType[], first: ArrayType, inferred: boolean): DataType | undefined {
  const items = types.map((type) => itemTypes(type, first.set));
  const element = items.every((each) => each !== undefined) ? mergeTypes(items.flat(), inferred) : undefined;
  return element && { ...first, element };
}

const isEmptyObject = (type: DataType): boolean =>
  type.kind === "struct" && !type.tuple && !type.class && type.fields.length === 0;

function mergeShapes(types: readonly DataType[], inferred: boolean): DataType | undefined {
  const [first] = types;
  if (types.length === 1) return first;
  if (types.every(isScalar)) return mergeScalars(types);
  if (first.kind === "reference") {
    return types.every((type) => type.kind === "reference" && type.target === first.target) ? first : undefined;
  }
  const array = types.find((type) => type.kind === "array");
  if (array) return mergeLists(types, array, inferred);
  const maps = types.filter((type) => type.kind === "map");
  if (maps.length > 0) {
    return types.every((type) => type.kind === "map" || (maps[0].record && isEmptyObject(type)))
      ? mergeMaps(maps, inferred)
      : undefined;
  }
  const structs = types.flatMap((type): readonly DataType[] => (type.kind === "union" ? type.variants : [type]));
  if (!structs.every((type) => type.kind === "struct")) return undefined;
  return structs.every((struct) => struct.tuple === structs[0].tuple) ? mergeStructs(structs, inferred) : undefined;
}

/**
 * One stored type for a value of any of `types`, if that loses nothing. Objects with different keys and no tag merge
 * only if `inferred`, that is, if they come from object literals.
 */
export function mergeTypes(types: readonly DataType[], inferred: boolean): DataType | undefined {
  const possible = types.filter((type) => type !== NEVER);
  const shapes = [...new Set(possible.filter((type) => type.kind !== "void").map(present))];
  const shape = shapes.length === 0 ? (possible[0] ?? NEVER) : mergeShapes(shapes, inferred);
  return shape && possible.reduce((merged, type) => orAbsent(merged, type.absent), shape);
}
