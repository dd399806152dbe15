// JavaScript's conversions. Each takes a value of any shape.
import { arraySql, cases, choose, convert, isAbsent, present } from "./choice.ts";
import { constant } from "./constants.ts";
import { fail, refuse } from "./failure.ts";
import { numberToText, textToNumber } from "./number-text.ts";
import { isPrimitive, itemsShape, type Variant } from "./shape.ts";
import { freshName, type Sql, share } from "./sql.ts";
import { aligned, knownText } from "./text.ts";
import { bind, boolean, elementOf, isCut, isWhole, list, number, partsOf, string, type Value, whole } from "./value.ts";

const TRUTH: Partial<Record<Variant["kind"], (value: Value) => Sql>> = {
  boolean: ({ sql }) => sql,
  number: (value) => (isWhole(value) ? `(${value.sql} <> 0D)` : `(nanvl(${value.sql}, 0D) <> 0D)`),
  bigint: ({ sql }) => `(${sql} <> 0)`,
  string: ({ sql }) => `(${sql} <> '')`,
};

/** SQL of type BOOLEAN, even for a value that always fails. */
export const testSql = (test: Value): Sql => convert(test, [{ kind: "boolean" }]).sql;

export function truthy(value: Value): Sql {
  const test = cases(value, (each, { kind }) => {
    if (each.known) return constant(Boolean(each.known.value));
    const truth = TRUTH[kind];
    return truth ? boolean(truth(each)) : bind(each, () => boolean("true"));
  });
  return testSql(test);
}

/** A tuple as an array. Any other value is unchanged. */
export function asArray(value: Value): Value {
  const [variant] = value.shape;
  if (variant.kind !== "tuple") return value;
  const element = itemsShape(variant);
  return { ...bind(value, (bound) => list(element, arraySql(partsOf(bound), element))), known: value.known };
}

/** The array of what `change` makes of each element of a list. */
export function mapList(items: Value, change: (element: Value) => Value): Value {
  const item = freshName("item");
  const { shape, sql } = change(elementOf(items, item));
  return list(shape, sql === item ? items.sql : `transform(${items.sql}, ${item} -> ${sql})`);
}

export function join(items: Value, separator: Value): Value {
  const textOf = (item: Value): Value =>
    aligned([toText(choose([[isAbsent(item), knownText("")]], present(item))), separator])[0];
  const texts = mapList(asArray(items), textOf);
  const [element, between] = aligned([elementOf(texts, "NULL"), separator]);
  return string(`array_join(${texts.sql}, ${between.sql})`, isCut(element));
}

function objectToText(value: Value, variant: Variant): Value {
  if (variant.kind === "array" || variant.kind === "tuple") return join(value, knownText(","));
  if (variant.kind === "set" || variant.kind === "map") {
    return knownText(variant.kind === "set" ? "[object Set]" : "[object Map]");
  }
  const isPlain =
    variant.kind === "object" && !variant.class && !variant.properties.some(({ name }) => name in Object.prototype);
  if (isPlain) return knownText("[object Object]");
  return refuse(`the conversion of this ${variant.kind} to text`, "only JavaScript knows how it is written");
}

/** `String(value)`. */
export function toText(value: Value): Value {
  const text = cases(value, (each, variant) => {
    if (variant.kind === "string") return each;
    if (!isPrimitive(variant)) return objectToText(each, variant);
    if (each.known) return knownText(String(each.known.value));
    if (variant.kind !== "number") return string(`string(${each.sql})`);
    return string(variant.whole ? `string(try_cast(${each.sql} AS BIGINT))` : numberToText(each.sql));
  });
  return text.shape.length === 0 ? convert(text, [{ kind: "string" }]) : text;
}

/** What an operator makes of a value of one variant, where it would rather have a number. */
export function toPrimitive(value: Value): Value {
  const [variant] = value.shape;
  if (variant.kind === "date") return value.known ? constant(Number(value.known.value)) : number(value.sql);
  return isPrimitive(variant) ? value : objectToText(value, variant);
}

/** `+value`. */
export function toNumber(value: Value): Value {
  const result = cases(value, (each, { kind }) => {
    if (kind === "number") return each;
    if (kind === "bigint") return fail("TypeError", "Cannot convert a BigInt value to a number");
    if (!isPrimitive(each.shape[0])) return toNumber(toPrimitive(each));
    if (each.known) return constant(Number(each.known.value));
    return kind === "boolean" ? whole(`int(${each.sql})`) : number(textToNumber(each.sql));
  });
  return result.shape.length === 0 ? convert(result, [{ kind: "number" }]) : result;
}

/** Beyond the length of any string or array, and far enough from overflow to add to one. */
export const FAR = 2 ** 30 - 1;

/** A position or a count, as an INT: truncated, 0 for NaN, and `ifUndefined` where the argument is left out. */
export function toPosition(value: Value | undefined, ifUndefined: Sql = "0"): Sql {
  if (value === undefined) return ifUndefined;
  const position = cases(value, (each, { kind }) => {
    if (kind === "undefined") return number(ifUndefined);
    const { known, sql } = toNumber(each);
    if (known) return number(String(Math.max(-FAR, Math.min(FAR, Math.trunc(known.value as number) || 0))));
    return number(`int(greatest(least(nanvl(${sql}, 0D), ${FAR}D), -${FAR}D))`);
  });
  return position.sql.startsWith("-") ? `(${position.sql})` : position.sql;
}

/** A position that counts from the end when it is negative. */
export function fromEnd(position: Sql, length: Sql): Sql {
  if (/^\d+$/.test(position)) return position;
  return share(position, (at) => `if(${at} < 0, ${length} + ${at}, ${at})`);
}
