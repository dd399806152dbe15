import type { ObjectLiteral } from "../../expression/nodes.ts";
import { cases, choose, narrow } from "../values/choice.ts";
import { refuse } from "../values/failure.ts";
import { isPrimitive, type ObjectVariant } from "../values/shape.ts";
import { not } from "../values/sql.ts";
import { bind, type Entry, object, partsOf, UNDEFINED, type Value } from "../values/value.ts";
import { strictEquals } from "./equality.ts";

export const isDefined = (value: Value): string => not(strictEquals(value, UNDEFINED).sql);

/** The own properties of a bound object, in JavaScript's order. */
export function ownEntries(value: Value, use: string): Entry[] {
  const [variant] = value.shape;
  if (isPrimitive(variant) && variant.kind !== "string") return [];
  if (variant.kind !== "object" && variant.kind !== "tuple") {
    refuse(`${use} of this ${variant.kind}`, "its keys differ from row to row");
  }
  const { properties, class: info } = variant as ObjectVariant;
  if (info?.targets || info?.parameters)
    refuse(`${use} of a ${info.name}`, "its stored fields are not its own properties");
  const parts = partsOf(value);
  const entries = properties.map(
    ({ name, optional }, index) => [name, { name, optional, value: parts[index] }] as const,
  );
  return Object.values(Object.fromEntries(entries));
}

/** A later entry replaces an earlier one in its place, unless it is left out. */
function add(entries: ReadonlyMap<string, Entry>, added: readonly Entry[]): Map<string, Entry> {
  const all = new Map(entries);
  for (const entry of added) {
    const earlier = all.get(entry.name);
    if (earlier === undefined || !entry.optional) {
      all.set(entry.name, entry);
      continue;
    }
    const value = bind(entry.value, (later) =>
      choose([[isDefined(later), narrow(later, ({ kind }) => kind !== "undefined")]], earlier.value),
    );
    all.set(entry.name, { ...earlier, value });
  }
  return all;
}

/** `values` are those of the literal's entries. */
export function objectLiteral(literal: ObjectLiteral, values: readonly Value[]): Value {
  const build = (earlier: ReadonlyMap<string, Entry>, from: number): Value => {
    const spread = literal.entries.findIndex(({ name }, index) => index >= from && name === undefined);
    const named = literal.entries.slice(from, spread < 0 ? undefined : spread);
    const entries = add(
      earlier,
      named.map(({ name = "", optional }, i) => ({ name, optional, value: values[from + i] })),
    );
    if (spread < 0) return object([...entries.values()], literal.class);
    return bind(values[spread], (bound) =>
      cases(bound, (each) => build(add(entries, ownEntries(each, "a spread")), spread + 1)),
    );
  };
  return build(new Map(), 0);
}
