import { literal, ROW } from "../../expression/build.ts";
import { commonType } from "../../expression/common-type.ts";
import { listNames } from "../../io/match-columns.ts";
import type { Plan } from "../../plan/nodes.ts";
import { rowType } from "../../plan/row-type.ts";
import { BIGINT, DOUBLE, isNumber, keepingMisses, orAbsent } from "../../schema/build.ts";
import { sameType } from "../../schema/compare.ts";
import { typeName } from "../../schema/describe.ts";
import type { DataType, StructType } from "../../schema/types.ts";
import { isWhole } from "../dsl/term.ts";
import { bindRow, rowOf } from "./rows.ts";

type Refuse = (path: string, problem: string) => never;

function sharedStruct(a: StructType, b: StructType, path: string, refuse: Refuse): DataType {
  const find = (type: StructType, name: string) => type.fields.find((field) => field.name === name);
  const unmatched = [...a.fields, ...b.fields].filter(({ name }) => !find(a, name) || !find(b, name));
  const required = unmatched.filter((field) => !field.optional).map((field) => field.name);
  if (required.length > 0) refuse(path, `only one side has ${listNames(required)}`);
  const fields = a.fields.map((field) => {
    const other = find(b, field.name) ?? field;
    const type = sharedType(field.type, other.type, path ? `${path}.${field.name}` : field.name, refuse);
    return other.optional ? { ...other, type } : { ...field, type };
  });
  return { ...a, fields: [...fields, ...unmatched.filter(({ name }) => !find(a, name))] };
}

const variantCount = (type: DataType): number =>
  type.kind === "union" ? type.variants.length : Number(type.kind === "struct");

function sharedShape(a: DataType, b: DataType, path: string, refuse: Refuse): DataType {
  if (a.kind === "struct" && b.kind === "struct") return sharedStruct(a, b, path, refuse);
  if (a.kind === "array" && b.kind === "array")
    return { ...a, element: sharedType(a.element, b.element, `${path}[]`, refuse) };
  // A union holds its own variants, and a smaller union of them.
  if (variantCount(a) > 0 && variantCount(b) > 0) return variantCount(b) > variantCount(a) ? b : a;
  if (a.kind === "reference" || b.kind === "reference") return a;
  const number = [a, b].find(isNumber);
  if (number && (a.kind === "bigint" || b.kind === "bigint")) return isWhole(number) ? BIGINT : DOUBLE;
  return commonType([a, b]) ?? refuse(path, `one side has ${typeName(a)} and the other ${typeName(b)}`);
}

/** A type that holds the values of both, whose fields pair up by name, in the order of `a`. */
export function sharedType(a: DataType, b: DataType, path: string, refuse: Refuse): DataType {
  const type = sameType(a, b) ? a : orAbsent(orAbsent(sharedShape(a, b, path, refuse), a.absent), b.absent);
  return keepingMisses(type, a, b);
}

function aligned(left: Plan, right: Plan, call: string): [Plan, Plan] {
  const type = sharedType(rowType(left), rowType(right), "", (path, problem) => {
    const place = path ? `in ${path}, ` : "";
    throw new TypeError(`${call} needs rows of one type, but ${place}${problem}. Use select, cast or as<T>() first.`);
  });
  return [bindRow(left, type), bindRow(right, type)];
}

export function union(left: Plan, right: Plan): Plan {
  return { kind: "union", inputs: aligned(left, right, "union") };
}

function matching(first: Plan, second: Plan, joinType: "semi" | "anti", call: string): Plan {
  const [input, right] = aligned(first, second, call);
  const key = { left: ROW, right: ROW, type: rowType(input), nullsMatch: true, nanMatches: true };
  const left: Plan = { kind: "distinct", input, key: rowOf(input) };
  return { kind: "join", left, right, joinType, keys: [key], condition: literal(true) };
}

export const intersect = (left: Plan, right: Plan): Plan => matching(left, right, "semi", "intersect");
export const except = (left: Plan, right: Plan): Plan => matching(left, right, "anti", "except");
