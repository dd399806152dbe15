import { arraySql, cases, casesOfTwo, choose, ifElse } from "../values/choice.ts";
import { asArray, toNumber, toText } from "../values/coerce.ts";
import { constant } from "../values/constants.ts";
import { fail, failBeyond, refuse } from "../values/failure.ts";
import { isAbsence, isObject, type ObjectVariant, unite, type Variant } from "../values/shape.ts";
import { lambda, matches, type Sql, stringLiteral } from "../values/sql.ts";
import { aligned, knownText, textLength, toCut } from "../values/text.ts";
import {
  bind,
  elementOf,
  isWhole,
  kindOf,
  number,
  partsOf,
  string,
  UNDEFINED,
  type Value,
  whole,
} from "../values/value.ts";
import { sameValueZero } from "./equality.ts";

const INDEX = "^(0|[1-9][0-9]{0,8})$";

const PROTOTYPES: Partial<Record<Variant["kind"], object>> = {
  boolean: Boolean.prototype,
  number: Number.prototype,
  bigint: BigInt.prototype,
  string: String.prototype,
  binary: Uint8Array.prototype,
  date: Date.prototype,
  // The result of `match` is an array with more properties.
  array: /a/.exec("a") as object,
  tuple: /a/.exec("a") as object,
  set: Set.prototype,
  map: Map.prototype,
};

/** Whether a value has `name` by way of its kind or class, and so not as data that Spark holds. */
export function inherits(variant: Variant, name: string): boolean {
  const info = isObject(variant) ? variant.class : undefined;
  if (variant.kind === "opaque" || info?.targets?.some(([, target]) => target === name)) return true;
  return name in (info?.prototype() ?? PROTOTYPES[variant.kind] ?? Object.prototype);
}

export function cannotRead(absent: Variant, name: string): Value {
  return fail("TypeError", `Cannot read properties of ${absent.kind} (reading '${name}')`);
}

export function lengthOf(value: Value): Sql {
  const [variant] = value.shape;
  if (variant.kind === "tuple") return String(variant.properties.length);
  if (variant.kind === "string") return textLength(value);
  return `${variant.kind === "binary" ? "length" : "size"}(${value.sql})`;
}

/** The item of a string, array, tuple or bytes at an INT, or `undefined`. */
export function itemAt(sequence: Value, position: Sql): Value {
  const kind = kindOf(sequence);
  return bind(kind === "string" ? toCut(sequence) : asArray(sequence), (of) =>
    bind(number(position), ({ sql: at }) => {
      const piece = `substr(${of.sql}, ${at} + 1, 1)`;
      const read = (): Value => {
        if (kind === "string") return string(piece, true);
        return kind === "binary" ? whole(`conv(hex(${piece}), 16, 10)`) : elementOf(of, `get(${of.sql}, ${at})`);
      };
      const test = /^\d+$/.test(at) ? `(${at} < ${lengthOf(of)})` : `(${at} >= 0 AND ${at} < ${lengthOf(of)})`;
      return ifElse(test, read, () => UNDEFINED);
    }),
  );
}

/** The entries of a map or a record that have `key`: one or none. */
export function entriesFor(map: Value, key: Value): Value {
  const test = lambda((entry) => cases(elementOf(map, entry), (each) => sameValueZero(partsOf(each)[0], key)).sql);
  return { shape: map.shape, sql: `filter(${map.sql}, ${test})` };
}

export function lookUp(map: Value, key: Value, missing = UNDEFINED): Value {
  const entry = elementOf(map, `get(${entriesFor(map, key).sql}, 0)`);
  if (entry.shape.length === 0) return missing;
  return bind(entry, (found) => choose([[`isnotnull(${found.sql})`, partsOf(found)[1]]], missing));
}

/** The value beside the one of `names` that is `key`. Spark folds the lists, where they are constant. */
export function lookUpText(names: readonly string[], values: readonly Value[], key: Value, missing: Value): Value {
  if (names.length === 0) return missing;
  const [text, ...keys] = aligned([key, ...names.map((name) => knownText(name))]);
  const position = `int(array_position(array(${keys.map(({ sql }) => sql).join(", ")}), ${text.sql}))`;
  const shape = unite(values.map((value) => value.shape));
  return bind(number(position), ({ sql: at }) =>
    choose([[`(${at} > 0)`, { shape, sql: `get(${arraySql(values, shape)}, ${at} - 1)` }]], missing),
  );
}

/** Tests a key for the names, such as `constructor`, that every object inherits. */
export function isInheritedName(key: Value): Sql {
  if (key.known) return String((key.known.value as string) in Object.prototype);
  return `(${key.sql} IN (${Object.getOwnPropertyNames(Object.prototype).map(stringLiteral).join(", ")}))`;
}

const inheritedOrUndefined = (key: Value): Value =>
  choose([[isInheritedName(key), failBeyond("a method that an object inherits", key.sql)]], UNDEFINED);

const SIZE_NAMES: Partial<Record<Variant["kind"], string>> = {
  string: "length",
  array: "length",
  tuple: "length",
  binary: "length",
  set: "size",
  map: "size",
};

export const isSequence = ({ kind }: Variant): boolean => SIZE_NAMES[kind] === "length";

export function property(target: Value, name: string): Value {
  return cases(target, (of, variant) => {
    if (isAbsence(variant)) return cannotRead(variant, name);
    const position = isObject(variant) ? variant.properties.findIndex((each) => each.name === name) : -1;
    if (position >= 0) return partsOf(of)[position];
    if (name === SIZE_NAMES[variant.kind]) {
      return of.known ? constant(Reflect.get(Object(of.known.value), name)) : whole(lengthOf(of));
    }
    if (variant.kind === "record") return lookUp(of, knownText(name), inheritedOrUndefined(knownText(name)));
    if (isSequence(variant) && new RegExp(INDEX).test(name)) {
      return variant.kind === "tuple" ? UNDEFINED : itemAt(of, name);
    }
    if (!inherits(variant, name)) return bind(of, () => UNDEFINED);
    return refuse(`the property ${JSON.stringify(name)}`, reasonToRefuse(variant));
  });
}

function reasonToRefuse(variant: Variant): string {
  if (variant.kind === "opaque") return `Spark holds a ${variant.name} only as bytes`;
  return `it is not data that Spark holds of this ${(isObject(variant) && variant.class?.name) || variant.kind}`;
}

function computedProperty(of: Value, variant: ObjectVariant, key: Value): Value {
  if (variant.class) refuse(`a computed key of a ${variant.class.name}`, "the key could name a method or a getter");
  const names = variant.properties.map(({ name }) => name);
  return lookUpText(names, partsOf(of), key, inheritedOrUndefined(key));
}

function itemByKey(of: Value, key: Value): Value {
  if (kindOf(key) === "number") {
    const position = `coalesce(try_cast(${key.sql} AS INT), -1)`;
    return itemAt(of, isWhole(key) ? position : `if(${key.sql} = rint(${key.sql}), ${position}, -1)`);
  }
  return bind(toText(key), (text) =>
    choose(
      [[matches(text.sql, INDEX), bind(toNumber(text), (at) => itemByKey(of, at))]],
      failBeyond("a list's property by a computed name", text.sql),
    ),
  );
}

/** `target[index]`. */
export function indexInto(target: Value, index: Value): Value {
  return casesOfTwo(target, index, (of, key) => {
    const [variant] = of.shape;
    if (key.known) return property(of, String(key.known.value));
    if (isAbsence(variant)) return cannotRead(variant, "[...]");
    if (isSequence(variant)) return itemByKey(of, key);
    return bind(toText(key), (text) => {
      if (variant.kind === "record") return lookUp(of, text, inheritedOrUndefined(text));
      if (variant.kind === "object") return computedProperty(of, variant, text);
      return refuse("a computed key", reasonToRefuse(variant));
    });
  });
}
