import { call, conditional, field, literal, logical, store } from "../../expression/build.ts";
import type { Expr } from "../../expression/nodes.ts";
import type { Typed } from "../../plan/nodes.ts";
import { resolved } from "../../schema/build.ts";
import { columnsOf, isSingleColumn } from "../../schema/columns.ts";
import { closed, isOpenRow } from "../../schema/open.ts";
import type { Field, OpenType, StructType, UnionType } from "../../schema/types.ts";
import { tagValues, unionLayout } from "../../schema/union.ts";
import { unknownName } from "./suggest.ts";
import { ifPresent, nullForUndefined, type Term } from "./term.ts";

export interface NamedTerm extends Term {
  readonly name: string;
}

/** Whether `tag` selects one of `variants`. */
export function tagTest(tag: Expr, union: UnionType, variants: readonly StructType[]): Expr {
  const values = variants.flatMap((variant) => tagValues(variant, union.tag));
  return values.map((value): Expr => call("===", tag, literal(value))).reduce((a, b) => logical("||", a, b));
}

const isInherited = (name: string): boolean => name in Object.prototype;

/** An object that lacks its optional `valueOf` still has one. */
function ownField(row: Expr, { name, optional }: Field): Expr {
  const value = field(row, name);
  if (!optional || !isInherited(name)) return value;
  return conditional(call("Object.hasOwn", row, literal(name)), value, literal(undefined));
}

function unionColumn(row: Expr, union: UnionType, index: number): Expr {
  const tag = field(row, union.tag);
  if (index === 0) return tag;
  const { slots } = unionLayout(union);
  const owners = union.variants.filter((_, variant) => slots[variant].includes(index));
  const fields = owners.map((owner) => owner.fields[slots[union.variants.indexOf(owner)].indexOf(index)]);
  const { name } = fields[0];
  const value = logical("??", ownField(row, fields.find((owned) => owned.optional) ?? fields[0]), literal(null));
  // Variants may give one name different types, each with a column of its own, or inherit the name.
  const namesakes = union.variants.filter((variant) => variant.fields.some((other) => other.name === name));
  const isPlain = namesakes.length === owners.length && !isInherited(name);
  return isPlain ? value : conditional(tagTest(tag, union, owners), value, literal(null));
}

/** All the flat columns of a row, as `columnsOf` names them. An open row fails if it has a key that is not among them. */
export function columnsIn(row: Typed): NamedTerm[] {
  const { value, type } = row;
  return namedColumns(isOpenRow(type) ? { value: store(value, closed(type)), type } : row);
}

/** The same columns, to pick from by name, where it is no loss that an open row has more. */
function namedColumns({ value, type }: Typed): NamedTerm[] {
  if (isSingleColumn(type)) return [{ name: "value", value, type }];
  const row = resolved(type) as StructType | UnionType | OpenType;
  return columnsOf(row).fields.map((column, index) => ({
    ...column,
    value: row.kind === "union" ? unionColumn(value, row, index) : ownField(value, row.fields[index]),
  }));
}

export function findByName(columns: readonly NamedTerm[], name: string, what = "column"): NamedTerm {
  const found = columns.find((column) => column.name === name);
  if (found) return found;
  throw unknownName(
    what,
    String(name),
    columns.map((column) => column.name),
  );
}

export function nestedField(parent: Term, name: string): NamedTerm {
  const term = ifPresent(parent, (struct) => {
    const found = findByName(isSingleColumn(struct.type) ? [] : namedColumns(struct), name, "field");
    return parent.type.absent ? nullForUndefined(found) : found;
  });
  return { ...term, name };
}

/** The column called `name`, or else the nested field that it is a dotted path to. */
export function resolveName(row: Typed, name: string): NamedTerm {
  const columns = namedColumns(row);
  const has = (wanted: string): boolean => columns.some((column) => column.name === wanted);
  const [head, ...rest] = name.split(".");
  return has(name) || !has(head) ? findByName(columns, name) : rest.reduce(nestedField, findByName(columns, head));
}
