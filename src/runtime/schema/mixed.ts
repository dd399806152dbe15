import { structType } from "./build.ts";
import type { DataType, MixedType, StructType } from "./types.ts";

/** What tells the members of a mixed type apart at run time. Stored bytes depend on these names and on their order. */
export const SORTS = [
  "boolean",
  "number",
  "bigint",
  "date",
  "string",
  "binary",
  "array",
  "set",
  "map",
  "object",
] as const;

export type Sort = (typeof SORTS)[number];

const SORT_BY_TAG: Readonly<Record<string, Sort>> = {
  "[object Date]": "date",
  "[object Uint8Array]": "binary",
  "[object Set]": "set",
  "[object Map]": "map",
};

/** The `Sort` of a value that can be stored. Any other value gives a word that no member has. */
export function sortOf(value: unknown): string {
  if (typeof value !== "object") return typeof value;
  if (value === null) return "null";
  return Array.isArray(value) ? "array" : (SORT_BY_TAG[Object.prototype.toString.call(value)] ?? "object");
}

/** The sort of all the present values of `type`, if they have one. */
export function sortOfType(type: DataType): Sort | undefined {
  switch (type.kind) {
    case "void":
    case "mixed":
    case "reference":
      return undefined;
    case "boolean":
    case "bigint":
    case "string":
    case "binary":
      return type.kind;
    case "timestamp":
      return "date";
    case "array":
      return type.set ? "set" : "array";
    case "map":
      return type.record ? "object" : "map";
    case "struct":
      return type.tuple ? "array" : "object";
    case "union":
    case "open":
      return "object";
    default:
      return "number";
  }
}

export function mixedType(members: readonly DataType[]): MixedType {
  const rank = (type: DataType): number => SORTS.indexOf(sortOfType(type) as Sort);
  return { kind: "mixed", members: members.toSorted((a, b) => rank(a) - rank(b)) };
}

export function memberOfSort({ members }: MixedType, sort: string | undefined): DataType | undefined {
  return members.find((member) => sortOfType(member) === sort);
}

export const memberFor = (type: MixedType, value: unknown): DataType | undefined => memberOfSort(type, sortOf(value));

/** How it is stored: a field for each member, named for its sort, of which one is not null. */
export function mixedLayout({ members }: MixedType): StructType {
  return structType(members.map((type) => ({ name: sortOfType(type) as Sort, type: { ...type, absent: "null" } })));
}

/** Whether it is mixed, and of primitives alone, so that `===` compares its values as keys are compared. */
export function mixesPrimitives(type: DataType | undefined): boolean {
  const primitives: unknown[] = ["boolean", "number", "bigint", "string"];
  return type?.kind === "mixed" && type.members.every((member) => primitives.includes(sortOfType(member)));
}
