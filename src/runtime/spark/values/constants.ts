import { arraySql } from "./choice.ts";
import { failBeyond } from "./failure.ts";
import { type ListVariant, unite } from "./shape.ts";
import { numberLiteral } from "./sql.ts";
import { knownText } from "./text.ts";
import { boolean, date, list, NULL, object, tuple, typed, UNDEFINED, type Value } from "./value.ts";

/** Short arrays stay in pieces, as a tuple's items may each have their own type. */
const LONGEST_TUPLE = 16;

export function listOf(items: readonly Value[], kind: ListVariant["kind"] = "array"): Value {
  const element = unite(items.map((item) => item.shape));
  return list(element, arraySql(items, element), kind);
}

function bigintConstant(value: bigint): Value {
  if (BigInt.asIntN(64, value) === value) return typed({ kind: "bigint" }, `(${value}L)`);
  if (value >= 10n ** 38n || value <= -(10n ** 38n)) return failBeyond("a bigint of more than 38 digits");
  return typed({ kind: "bigint", wide: true }, `CAST('${value}' AS DECIMAL(38, 0))`);
}

function objectConstant(value: object): Value {
  if (value instanceof Date) return date(numberLiteral(value.getTime()));
  if (value instanceof Uint8Array) return typed({ kind: "binary" }, `X'${Buffer.from(value).toString("hex")}'`);
  if (value instanceof Set) return listOf([...value].map(constant), "set");
  if (value instanceof Map) return listOf([...value].map(constant), "map");
  if (Array.isArray(value)) return (value.length > LONGEST_TUPLE ? listOf : tuple)(value.map(constant));
  if ([Object.prototype, null].includes(Object.getPrototypeOf(value))) {
    return object(Object.entries(value).map(([name, item]) => ({ name, value: constant(item) })));
  }
  return typed({ kind: "opaque", name: value.constructor.name }, "X''");
}

function unknownConstant(value: unknown): Value {
  if (value === null || value === undefined) return value === null ? NULL : UNDEFINED;
  if (typeof value === "string") return knownText(value);
  if (typeof value === "boolean") return boolean(String(value));
  if (typeof value === "bigint") return bigintConstant(value);
  if (typeof value !== "number") return objectConstant(value);
  return typed({ kind: "number", whole: Object.is(value, value | 0) }, numberLiteral(value));
}

/** Any plain data, as typed literals. */
export function constant(value: unknown): Value {
  const result = unknownConstant(value);
  return result.shape.length === 0 ? result : { ...result, known: { value } };
}
