// A value of a mixed type is written as itself. Where that would be read as another member, as a Date beside a string
// would, it goes in an object whose one key names its sort: `{"$date":"2024-01-31T00:00:00.000Z"}`.
import { memberFor, memberOfSort, type Sort, sortOfType } from "../../../schema/mixed.ts";
import type { DataType, MixedType } from "../../../schema/types.ts";
import { Mismatch } from "../text/mismatch.ts";
import { type Json, JsonNumber, treeOf, tryParseJson } from "./tree.ts";

/** The sorts that `tree` can stand for, the likeliest first. */
function sortsFor(tree: Json): readonly Sort[] {
  if (typeof tree === "string") return ["string", "date", "number", "bigint", "boolean", "binary"];
  if (typeof tree === "boolean") return ["boolean", "string"];
  if (tree instanceof JsonNumber) return ["number", "bigint", "string", "date"];
  return Array.isArray(tree) ? ["array", "set", "map"] : ["object", "map"];
}

/** The members that `tree` may be meant as, and the part of it that holds the value. */
function candidates(type: MixedType, tree: Json): [members: DataType[], content: Json] {
  const [[key, content] = []] = tree instanceof Map && tree.size === 1 ? tree : [];
  const named = key?.startsWith("$") ? memberOfSort(type, key.slice(1)) : undefined;
  return named ? [[named], content as Json] : [sortsFor(tree).flatMap((sort) => memberOfSort(type, sort) ?? []), tree];
}

export function mixedFormatter(
  type: MixedType,
  formatterOf: (member: DataType) => (value: unknown) => string,
): (value: unknown) => string {
  const formats = new Map(type.members.map((member) => [member, formatterOf(member)]));
  return (value) => {
    const member = memberFor(type, value) as DataType;
    const text = formats.get(member)?.(value) as string;
    if (typeof value === "string") return text;
    // Only an object that starts with `$` needs more than its first character.
    const tree = text.startsWith("[") ? [] : text.startsWith("{") && !text.startsWith('{"$') ? new Map() : treeOf(text);
    const [[likeliest], content] = candidates(type, tree);
    return likeliest === member && content === tree ? text : `{"$${sortOfType(member)}":${text}}`;
  };
}

export function mixedReader(
  type: MixedType,
  readerOf: (member: DataType) => (tree: Json) => unknown,
): (tree: Json) => unknown {
  const readers = new Map(type.members.map((member) => [member, readerOf(member)]));
  return (tree) => {
    const [members, content] = candidates(type, tree);
    let failure: unknown;
    for (const member of members) {
      try {
        return readers.get(member)?.(content);
      } catch (error) {
        if (!(error instanceof Mismatch)) throw error;
        failure ??= error;
      }
    }
    throw members.length === 1 ? failure : new Mismatch({});
  };
}

/** A CSV cell holds JSON if that is of a member's own kind, and otherwise plain text. */
export function mixedCell(type: MixedType, text: string): Json {
  const tree = tryParseJson(text);
  if (tree == null) return text;
  const [[member]] = candidates(type, tree);
  return member === undefined || (member.kind === "string" && typeof tree !== "string") ? text : tree;
}
