import { compareLiterals, isNumber, isScalar, literalType, orAbsent, present, sameRefinement } from "./build.ts";
import { sameType } from "./compare.ts";
import type { DataType, Field, NumberKind, Primitive, ScalarType, StructType, UnionType } from "./types.ts";

/** The values of `tag` that select `variant`; none if it has no such field of literals. */
export function tagValues(variant: StructType, tag: string): readonly Primitive[] {
  const type = variant.fields.find((field) => field.name === tag)?.type;
  return (type !== undefined && isScalar(type) && !type.absent && type.values) || [];
}

/** Whether `tag` holds literals of one kind, and no two variants share one. */
export function isTag(tag: string, variants: readonly StructType[]): boolean {
  const perVariant = variants.map((variant) => tagValues(variant, tag));
  const all = perVariant.flat();
  return (
    perVariant.every((values) => values.length > 0) &&
    all.every((value) => typeof value === typeof all[0]) &&
    new Set(all).size === all.length
  );
}

const WHOLE_KINDS: readonly NumberKind[] = ["byte", "short", "int"];

/** The narrowest kind of number that holds both kinds. */
export function widerNumber(a: NumberKind, b: NumberKind): NumberKind {
  if (a === b) return a;
  const ranks = [WHOLE_KINDS.indexOf(a), WHOLE_KINDS.indexOf(b)];
  return ranks.includes(-1) ? "double" : WHOLE_KINDS[Math.max(...ranks)];
}

/** A union in the one form that does not depend on how it was spelled: sorted by tag, with one kind of number a name. */
export function unionType(tag: string, variants: readonly StructType[]): UnionType {
  const numbers = new Map<string, NumberKind>();
  for (const { name, type } of variants.flatMap((variant) => variant.fields)) {
    const kind = type.kind as NumberKind;
    if (isNumber(type)) numbers.set(name, widerNumber(numbers.get(name) ?? kind, kind));
  }
  const isNarrow = ({ name, type }: Field): boolean => isNumber(type) && type.kind !== numbers.get(name);
  const widen = (field: Field): Field =>
    isNarrow(field) ? { ...field, type: { ...field.type, kind: numbers.get(field.name) } as ScalarType } : field;
  const widened = variants.map((variant) =>
    variant.fields.some(isNarrow) ? { ...variant, fields: variant.fields.map(widen) } : variant,
  );
  widened.sort((a, b) => compareLiterals(tagValues(a, tag)[0], tagValues(b, tag)[0]));
  return { kind: "union", tag, variants: widened };
}

/** A type for both, if they are laid out alike. Stored bytes depend on this rule. */
function sharedColumn(a: DataType, b: DataType): DataType | undefined {
  const shape = sharedShape(present(a), present(b));
  return shape && orAbsent(orAbsent(shape, a.absent), b.absent);
}

function sharedShape(a: DataType, b: DataType): DataType | undefined {
  if (isScalar(a) && isScalar(b) && a.kind === b.kind && sameRefinement(a, b) && a.buffer === b.buffer) {
    return a.values && b.values ? literalType(a.kind, [...a.values, ...b.values]) : a.values ? b : a;
  }
  if (a.kind === "array" && b.kind === "array" && a.set === b.set) {
    const element = sharedColumn(a.element, b.element);
    return element && { ...a, element };
  }
  return sameType(a, b) ? a : undefined;
}

export interface UnionLayout {
  /** The tag, then the variants' other fields, all nullable. */
  readonly columns: readonly Field[];
  /** For each field of each variant, its index in `columns`. */
  readonly slots: readonly (readonly number[])[];
}

const layouts = new WeakMap<object, UnionLayout>();

/** Fields of one name share a column. Where their types differ, the later one gets its own, named `field_tagValue`. */
export function unionLayout({ tag, variants }: UnionType): UnionLayout {
  const known = layouts.get(variants);
  if (known) return known;

  const taken = new Set(variants.flatMap((variant) => variant.fields.map((field) => field.name)));
  const columns: { field: string; name: string; type: DataType }[] = [];
  const place = ({ name: field, type }: Field, variant: StructType): number => {
    let name = field;
    for (const [index, column] of columns.entries()) {
      if (column.field !== field) continue;
      const shared =
        column.type.kind === "void" ? type : type.kind === "void" ? column.type : sharedColumn(column.type, type);
      if (shared) {
        column.type = shared;
        return index;
      }
      name = `${field}_${tagValues(variant, tag)[0]}`;
    }
    while (name !== field && taken.has(name)) name += "_";
    taken.add(name);
    return columns.push({ field, name, type }) - 1;
  };

  place(variants[0].fields.find((field) => field.name === tag) as Field, variants[0]);
  const slots = variants.map((variant) => variant.fields.map((field) => place(field, variant)));
  const layout: UnionLayout = {
    columns: columns.map(({ name, type }, index) => ({ name, type: index === 0 ? type : { ...type, absent: "both" } })),
    slots,
  };
  layouts.set(variants, layout);
  return layout;
}
