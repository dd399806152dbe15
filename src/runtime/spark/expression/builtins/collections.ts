// Sets, maps, records and the keys of objects.
import { cases, choose, narrow } from "../../values/choice.ts";
import { asArray, mapList, toText } from "../../values/coerce.ts";
import { constant, listOf } from "../../values/constants.ts";
import { fail, refuse } from "../../values/failure.ts";
import { isAbsence, isList, isObject, isPrimitive } from "../../values/shape.ts";
import { and, or, type Sql } from "../../values/sql.ts";
import { knownText, toPlain } from "../../values/text.ts";
import {
  bind,
  boolean,
  type Entry,
  elementOf,
  kindOf,
  list,
  object,
  partsOf,
  tuple,
  UNDEFINED,
  type Value,
} from "../../values/value.ts";
import { entriesFor, inherits, isInheritedName, lookUp, lookUpText } from "../access.ts";
import { isAmong } from "../equality.ts";
import { isDefined, ownEntries } from "../objects.ts";
import { holds } from "./arrays.ts";
import { methods, type Translate, type Translation } from "./translation.ts";

/** The array of what `for (const item of value)` visits. */
export function iterate(value: Value, otherwise: (value: Value) => Value): Value {
  return cases(value, (each, variant) => {
    if (variant.kind === "tuple") return asArray(each);
    if (isList(variant) && variant.kind !== "record") return list(variant.element, each.sql);
    if (variant.kind === "string")
      return list([{ kind: "string" }], `regexp_extract_all(${toPlain(each).sql}, '(?s).', 0)`);
    if (variant.kind === "binary" || variant.kind === "opaque" || (isObject(variant) && variant.class)) {
      refuse(`the items of this ${variant.kind}`, "Spark iterates only arrays, sets, maps and strings");
    }
    return otherwise(each);
  });
}

export const notIterable = (value: Value): Value => fail("TypeError", `This ${kindOf(value)} is not iterable`);

const hasEntry = (map: Value, key: Value): Sql => `(size(${entriesFor(map, key).sql}) > 0)`;

function mapHas(map: Value, key = UNDEFINED): Value {
  const keys = map.known && [...(map.known.value as Map<unknown, unknown>).keys()];
  return keys && key.shape.every(isPrimitive) ? isAmong(key, keys) : boolean(hasEntry(map, key));
}

function mapGet(map: Value, key = UNDEFINED): Value {
  const entries = map.known && [...(map.known.value as Map<unknown, unknown>)];
  if (!entries?.every(([name]) => typeof name === "string")) return lookUp(map, key);
  const [names, values] = [entries.map(([name]) => name as string), entries.map(([, value]) => constant(value))];
  return cases(key, (each, { kind }) => (kind === "string" ? lookUpText(names, values, each, UNDEFINED) : UNDEFINED));
}

const notAnObject = (): Value => fail("TypeError", "Cannot convert undefined or null to object");

function listing(use: string, item: (key: Value, value: Value) => Value): Translate {
  const itemsOf = ({ name, value, optional }: Entry): Value => {
    if (!optional) return tuple([item(knownText(name), value)]);
    const defined = narrow(value, ({ kind }) => kind !== "undefined");
    return choose([[isDefined(value), listOf([item(knownText(name), defined)])]], listOf([]));
  };
  return (target) =>
    cases(target, (of, variant) => {
      if (isAbsence(variant)) return notAnObject();
      if (variant.kind === "record")
        return mapList(of, (entry) => cases(entry, (each) => item(partsOf(each)[0], partsOf(each)[1])));
      const entries = ownEntries(of, use);
      if (!entries.some(({ optional }) => optional))
        return listOf(entries.map(({ name, value }) => item(knownText(name), value)));
      const lists = listOf(entries.map((entry) => asArray(itemsOf(entry))));
      return elementOf(lists, `flatten(${lists.sql})`);
    });
}

function hasOwn(of: Value, key: Value, use: string): Sql {
  const [variant] = of.shape;
  if (variant.kind === "record") return hasEntry(of, key);
  const entries = ownEntries(of, use);
  const always = entries.filter(({ optional }) => !optional).map(({ name }) => name);
  const sometimes = entries.filter(({ optional }) => optional);
  return or(
    isAmong(key, variant.kind === "tuple" ? [...always, "length"] : always).sql,
    ...sometimes.map(({ name, value }) => and(isAmong(key, [name]).sql, isDefined(value))),
  );
}

function isIn(name: Value, target: Value): Value {
  return bind(toText(name), (key) =>
    cases(target, (of, variant) => {
      if (isPrimitive(variant)) return fail("TypeError", `Cannot use 'in' operator to search in this ${variant.kind}`);
      const isPlain = variant.kind === "record" || (variant.kind === "object" && !variant.class);
      if (!isPlain && !key.known) refuse("`in` with a computed key", "the key could name a method");
      const isInherited = isPlain ? isInheritedName(key) : String(inherits(variant, key.known?.value as string));
      return boolean(isInherited === "true" ? "true" : or(isInherited, hasOwn(of, key, "`in`")));
    }),
  );
}

export const COLLECTIONS = {
  ...methods("Set#", ["set"], { has: (set, item = UNDEFINED) => holds(set, item) }),
  ...methods("Map#", ["map"], { has: mapHas, get: mapGet }),
  "Array.from": (value) =>
    iterate(value, (other) =>
      isAbsence(other.shape[0])
        ? notIterable(other)
        : refuse(`Array.from() of this ${kindOf(other)}`, "it is not iterable"),
    ),
  in: isIn,
  "Object.keys": listing("Object.keys()", (key) => key),
  "Object.values": listing("Object.values()", (_, value) => value),
  "Object.entries": listing("Object.entries()", (key, value) => tuple([key, value])),
  "Object.hasOwn": (target, name) =>
    bind(toText(name), (key) =>
      cases(target, (of, variant) =>
        isAbsence(variant) ? notAnObject() : boolean(hasOwn(of, key, "Object.hasOwn()")),
      ),
    ),
  "Object.rest": (target, ...taken) =>
    cases(target, (of, variant) => {
      if (isAbsence(variant)) return notAnObject();
      return object(ownEntries(of, "the rest").filter(({ name }) => !taken.some(({ known }) => known?.value === name)));
    }),
} satisfies Record<string, Translation>;
