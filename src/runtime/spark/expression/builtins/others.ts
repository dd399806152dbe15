import { toText } from "../../values/coerce.ts";
import { fail } from "../../values/failure.ts";
import { toPlain } from "../../values/text.ts";
import type { Translation } from "./translation.ts";

const UNKNOWN_KEYS = { refused: "the object's keys would differ from row to row" };

export const OTHERS = {
  throw: (name, message) => fail(name.known?.value as "Error", "", message && toPlain(toText(message)).sql),
  "Array#toSorted": { refused: "Spark's sort of an array does not keep equal items in order" },
  "sql.quantile": { refused: "only the local engine plans it" },
  "Object.fromEntries": UNKNOWN_KEYS,
  "Object.entry": UNKNOWN_KEYS,
  "Object.assigned": UNKNOWN_KEYS,
} satisfies Record<string, Translation>;
