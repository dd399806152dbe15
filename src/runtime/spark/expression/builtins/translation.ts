import { cases } from "../../values/choice.ts";
import { toNumber } from "../../values/coerce.ts";
import { fail, refuse } from "../../values/failure.ts";
import { isAbsence, isObject, type Variant } from "../../values/shape.ts";
import type { Sql } from "../../values/sql.ts";
import { bind, bindAll, number, type Value } from "../../values/value.ts";
import { cannotRead, inherits } from "../access.ts";

/** From a built-in's arguments, which it may repeat, to its result. */
export type Translate = (...args: Value[]) => Value;

export type Translation = Translate | { readonly refused: string };

/** A function of numbers, to which the arguments are first converted. */
export function numeric(compute: (...args: Sql[]) => Sql, result: (sql: Sql) => Value = number): Translate {
  return (...args) => {
    const missing = Array.from({ length: compute.length - args.length }, () => number("double('NaN')"));
    return bindAll([...args, ...missing].map(toNumber), (numbers) => result(compute(...numbers.map(({ sql }) => sql))));
  };
}

/** Entries named `prefix` and a method. Each is called only with a receiver of one of `kinds`. */
export function methods<Prefix extends string, Name extends string>(
  prefix: Prefix,
  kinds: readonly Variant["kind"][],
  table: Record<Name, Translate>,
): Record<`${Prefix}${Name}`, Translate> {
  const method =
    (name: Name): Translate =>
    (receiver, ...args) =>
      cases(receiver, (value, variant) => {
        if (kinds.includes(variant.kind)) return bind(value, (bound) => table[name](bound, ...args));
        if (isAbsence(variant)) return cannotRead(variant, name);
        const isOwn = isObject(variant) && variant.properties.some((property) => property.name === name);
        if (isOwn || !inherits(variant, name))
          return fail("TypeError", `${name} is not a function of this ${variant.kind}`);
        return refuse(`.${name}() of this ${variant.kind}`, "the value is not of its declared type");
      });
  const entries = (Object.keys(table) as Name[]).map((name) => [prefix + name, method(name)]);
  return Object.fromEntries(entries);
}

/** An argument that must be the same for every row. */
export function fixed(argument: Value | undefined, what: string): unknown {
  if (argument === undefined || argument.known) return argument?.known?.value;
  return refuse(what, "it must be a constant or a captured value");
}
