import type { Builtin } from "./builtin.ts";
import { CALENDAR } from "./calendar.ts";
import { COLLECTIONS } from "./collections.ts";
import { DATES } from "./dates.ts";
import { ERRORS } from "./errors.ts";
import { NUMBERS } from "./numbers.ts";
import { OBJECTS } from "./objects.ts";
import { OPERATORS } from "./operators.ts";
import { SQL } from "./sql.ts";
import { STRINGS } from "./strings.ts";

const TABLE = {
  ...OPERATORS,
  ...NUMBERS,
  ...STRINGS,
  ...DATES,
  ...CALENDAR,
  ...COLLECTIONS,
  ...OBJECTS,
  ...ERRORS,
  ...SQL,
};

/** Compiled programs hold these names, so one is never removed or changed. `A#b` is a method, and `A.b` a function. */
export type BuiltinName = keyof typeof TABLE;

export const BUILTINS: Readonly<Record<BuiltinName, Builtin>> = TABLE;

export function isBuiltin(name: string): name is BuiltinName {
  return Object.hasOwn(BUILTINS, name);
}
