import { sameRefinement } from "./build.ts";
import type { ClassInfo, DataType, Field, ScalarType } from "./types.ts";

/** Each file that mentions a class has its own `ClassInfo` of it. */
export function sameClass(a: ClassInfo | undefined, b: ClassInfo | undefined): boolean {
  return a === b || (a !== undefined && b !== undefined && a.name === b.name && a.prototype() === b.prototype());
}

function sameValues({ values: a }: ScalarType, { values: b }: ScalarType): boolean {
  if (a === undefined || b === undefined) return a === b;
  const known = new Set(a);
  return a.length === b.length && b.every((value) => known.has(value));
}

function pairwise<T>(a: readonly T[], b: readonly T[], same: (a: T, b: T) => boolean): boolean {
  return a === b || (a.length === b.length && a.every((item, index) => same(item, b[index])));
}

/** Whether two types admit the same JavaScript values, and store and decode them alike. */
export function sameType(left: DataType, right: DataType): boolean {
  // A pair met before counts as equal: if it is not, its first comparison says so. This is what ends a recursion.
  const met = new Map<object, Set<object>>();
  const metBefore = (a: object, b: object): boolean => {
    const partners = met.get(a) ?? new Set();
    if (partners.has(b)) return true;
    met.set(a, partners.add(b));
    return false;
  };

  const sameFields = (a: readonly Field[], b: readonly Field[]): boolean =>
    metBefore(a, b) || pairwise(a, b, (x, y) => x.name === y.name && x.optional === y.optional && same(x.type, y.type));

  const same = (a: DataType, b: DataType): boolean => {
    if (a === b) return true;
    if (a.kind !== b.kind || a.absent !== b.absent) return false;
    if (a.kind === "struct" && b.kind === "struct") {
      if (a.tuple !== b.tuple || !sameClass(a.class, b.class)) return false;
      return sameFields(a.fields, b.fields);
    }
    if (a.kind === "open" && b.kind === "open") return sameFields(a.fields, b.fields) && same(a.rest, b.rest);
    if (a.kind === "mixed" && b.kind === "mixed") return pairwise(a.members, b.members, same);
    if (a.kind === "array" && b.kind === "array") return a.set === b.set && same(a.element, b.element);
    if (a.kind === "map" && b.kind === "map")
      return a.record === b.record && same(a.key, b.key) && same(a.value, b.value);
    if (a.kind === "union" && b.kind === "union") return a.tag === b.tag && pairwise(a.variants, b.variants, same);
    if (a.kind === "reference" && b.kind === "reference") return metBefore(a, b) || same(a.target(), b.target());
    if ((a as ScalarType).buffer !== (b as ScalarType).buffer) return false;
    return sameRefinement(a, b) && sameValues(a as ScalarType, b as ScalarType);
  };
  return same(left, right);
}
