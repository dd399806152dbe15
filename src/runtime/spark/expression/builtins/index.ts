import type { BuiltinName } from "../../../expression/builtins/index.ts";
import { ARRAYS } from "./arrays.ts";
import { CALENDAR } from "./calendar.ts";
import { COLLECTIONS } from "./collections.ts";
import { DATES } from "./dates.ts";
import { MATH } from "./math.ts";
import { NUMBERS } from "./numbers.ts";
import { OPERATORS } from "./operators.ts";
import { OTHERS } from "./others.ts";
import { PATTERNS } from "./patterns.ts";
import { SQL } from "./sql.ts";
import { STRINGS } from "./strings.ts";
import type { Translation } from "./translation.ts";

/** A new built-in is a type error here until it is translated or refused. */
export const TRANSLATIONS: Readonly<Record<BuiltinName, Translation>> = {
  ...OPERATORS,
  ...MATH,
  ...NUMBERS,
  ...STRINGS,
  ...PATTERNS,
  ...DATES,
  ...CALENDAR,
  ...ARRAYS,
  ...COLLECTIONS,
  ...OTHERS,
  ...SQL,
};
