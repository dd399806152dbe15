import type { ClassInfo } from "../../schema/types.ts";
import type { ListVariant, ObjectVariant, Shape, Variant } from "./shape.ts";
import { canInline, inline, isFreeToRepeat, placeholder, resolve, type Sql } from "./sql.ts";

/** A JavaScript value, as Spark computes it. */
export interface Value {
  readonly shape: Shape;
  readonly sql: Sql;
  /** Set when no row changes the value. */
  readonly known?: { readonly value: unknown };
  /** The properties of an object or tuple that is still in pieces. */
  readonly parts?: readonly Value[];
  /** Set for an inner lambda. */
  readonly callback?: Callback;
}

export interface Callback {
  readonly arity: number;
  readonly apply: (...args: Value[]) => Value;
}

export const typed = (variant: Variant, sql: Sql): Value => ({ shape: [variant], sql });
export const number = (sql: Sql): Value => typed({ kind: "number" }, sql);
export const string = (sql: Sql, cut = false): Value => typed({ kind: "string", cut }, sql);
export const date = (sql: Sql): Value => typed({ kind: "date" }, sql);

/** From SQL of an integer type. */
export const whole = (sql: Sql): Value => typed({ kind: "number", whole: true }, `double(${sql})`);

export function boolean(sql: Sql): Value {
  const value = typed({ kind: "boolean" }, sql);
  return sql === "true" || sql === "false" ? { ...value, known: { value: sql === "true" } } : value;
}

export function list(element: Shape, sql: Sql, kind: ListVariant["kind"] = "array"): Value {
  return typed({ kind, element }, sql);
}

export const NULL: Value = { ...typed({ kind: "null" }, "NULL"), known: { value: null } };
export const UNDEFINED: Value = { ...typed({ kind: "undefined" }, "NULL"), known: { value: undefined } };

export const neverEnds = (value: Value): boolean => value.shape.length === 0;
export const isWhole = ({ shape }: Value): boolean => shape.every((each) => each.kind === "number" && each.whole);
export const isCut = ({ shape }: Value): boolean => shape.some((each) => each.kind === "string" && each.cut);

/** The kind of a value that has only one variant. */
export const kindOf = ({ shape }: Value): Variant["kind"] | undefined =>
  shape.length === 1 ? shape[0].kind : undefined;

export const struct = (fields: readonly Sql[]): Sql =>
  `named_struct(${fields.map((sql, index) => `'_${index}', ${sql}`).join(", ")})`;

/** An object like `variant`, with `parts` as its properties. */
export function assemble(variant: ObjectVariant, parts: readonly Value[]): Value {
  const properties = variant.properties.map((property, index) => ({ ...property, shape: parts[index].shape }));
  return { shape: [{ ...variant, properties }], sql: struct(parts.map((part) => part.sql)), parts };
}

export interface Entry {
  readonly name: string;
  readonly value: Value;
  readonly optional?: boolean;
}

export function object(entries: readonly Entry[], info?: ClassInfo): Value {
  const properties = entries.map(({ name, optional }) => ({ name, optional, shape: [] }));
  return assemble(
    { kind: "object", properties, class: info },
    entries.map(({ value }) => value),
  );
}

export function tuple(items: readonly Value[]): Value {
  return assemble({ kind: "tuple", properties: items.map((_, i) => ({ name: String(i), shape: [] })) }, items);
}

/** The properties of a value whose one variant is an object or a tuple. Each may repeat the value's SQL. */
export function partsOf(value: Value): readonly Value[] {
  const { properties } = value.shape[0] as ObjectVariant;
  return value.parts ?? properties.map(({ shape }, index) => ({ shape, sql: `${value.sql}._${index}` }));
}

export const elementOf = (value: Value, sql: Sql): Value => ({ shape: (value.shape[0] as ListVariant).element, sql });

function inlineIn(name: Sql, sql: Sql, body: Value): Value {
  if (!body.sql.includes(name)) return body;
  return { ...body, sql: inline(name, sql, body.sql), parts: body.parts?.map((part) => inlineIn(name, sql, part)) };
}

const isSettled = (value: Value): boolean =>
  value.known !== undefined || isFreeToRepeat(value.sql) || (value.parts?.every(isSettled) ?? false);

/** As `share`, for values. */
export function bind(value: Value, use: (value: Value) => Value): Value {
  if (isSettled(value)) return use(value);
  if (neverEnds(value)) return value;
  if (value.parts) return bindAll(value.parts, (parts) => use(assemble(value.shape[0] as ObjectVariant, parts)));
  const name = placeholder();
  const body = use({ shape: value.shape, sql: name });
  if (canInline(name, value.sql, body.sql)) return inlineIn(name, value.sql, body);
  return { shape: body.shape, sql: resolve(name, value.sql, body.sql) };
}

export function bindAll(values: readonly Value[], use: (values: readonly Value[]) => Value, from = 0): Value {
  const index = values.findIndex((value, at) => at >= from && !isSettled(value));
  if (index < 0) return use(values);
  return bind(values[index], (bound) => bindAll(values.with(index, bound), use, index + 1));
}
