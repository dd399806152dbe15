import { DOUBLE, INT, isNumber, isRefined, orAbsent, present, sameRefinement } from "../schema/build.ts";
import { sameClass, sameType } from "../schema/compare.ts";
import { mixedType, sortOfType } from "../schema/mixed.ts";
import type { DataType, Field, MixedType, StructType } from "../schema/types.ts";

type Known = DataType | undefined;

const isWhole = (type: DataType): boolean => type.kind !== "double" && type.kind !== "float";

function commonStruct(a: StructType, b: StructType): Known {
  if (a.tuple !== b.tuple || !sameClass(a.class, b.class) || a.fields.length !== b.fields.length) return undefined;
  const fields: Field[] = [];
  for (const [index, field] of a.fields.entries()) {
    const other = b.fields[index];
    const type =
      field.name === other.name && field.optional === other.optional ? commonOfTwo(field.type, other.type) : undefined;
    if (type === undefined) return undefined;
    fields.push({ ...field, type });
  }
  return { ...a, fields };
}

function commonMixed(mixed: MixedType, other: DataType): Known {
  const members = new Map(mixed.members.map((member) => [sortOfType(member), member]));
  for (const added of other.kind === "mixed" ? other.members : [present(other)]) {
    const sort = sortOfType(added);
    const member = sort && commonShape(members.get(sort) ?? added, added);
    if (member === undefined) return undefined;
    members.set(sort, member);
  }
  return mixedType([...members.values()]);
}

function commonShape(a: DataType, b: DataType): Known {
  if (a === b || b.kind === "void") return a;
  if (a.kind === "void") return b;
  if (a.kind === "mixed") return commonMixed(a, b);
  if (b.kind === "mixed") return commonMixed(b, a);
  if (a.kind === "open") return sameType(present(a), present(b)) ? a : undefined;
  if (isNumber(a) && isNumber(b) && a.kind !== b.kind) return isWhole(a) && isWhole(b) ? INT : DOUBLE;
  if (a.kind === "struct") return b.kind === "struct" ? commonStruct(a, b) : undefined;
  if (a.kind === "array") {
    const element = b.kind === "array" && a.set === b.set ? commonOfTwo(a.element, b.element) : undefined;
    return element && { ...a, element };
  }
  if (a.kind === "map") {
    if (b.kind !== "map" || a.record !== b.record) return undefined;
    const [key, value] = [commonOfTwo(a.key, b.key), commonOfTwo(a.value, b.value)];
    return key && value && { ...a, key, value };
  }
  if (a.kind === "union") return b.kind === "union" && a.variants === b.variants ? a : undefined;
  if (a.kind === "reference") return b.kind === "reference" && a.target === b.target ? a : undefined;
  if (a.kind !== b.kind || a.buffer !== b.buffer) return undefined;
  if (a.buffer) return a;
  if (isRefined(a) && sameRefinement(a, b)) return a;
  return a.values && b.values ? { kind: a.kind, values: [...new Set([...a.values, ...b.values])] } : { kind: a.kind };
}

function commonOfTwo(a: Known, b: Known): Known {
  const shape = a && b && commonShape(a, b);
  return shape && orAbsent(orAbsent(shape, a?.absent), b?.absent);
}

/** The narrowest type that holds the values of all of `types`, if there is one. */
export function commonType(types: readonly Known[]): Known {
  return types.length === 0 ? undefined : types.reduce(commonOfTwo);
}
