import { arrayType, BOOLEAN, STRING, tupleType } from "../../schema/build.ts";
import { type Builtin, isPrimitive, isPrintable, type Known, never } from "./builtin.ts";

const recordValue = (type: Known): Known => (type?.kind === "map" && type.record ? type.value : undefined);

const onPresentValue: Builtin["safe"] = ([of, ...keys]) => of !== undefined && !of.absent && keys.every(isPrimitive);

function objectFunction(source: string, result: (recordValue: Known) => Known): Builtin {
  return {
    form: { kind: "function", source },
    result: ([of]) => result(recordValue(of)),
    safe: onPresentValue,
    cost: 30,
  };
}

function rest(of: unknown, ...taken: string[]): object {
  const { ...copy } = of as Record<string, unknown>;
  for (const name of taken) delete copy[name];
  return copy;
}

function withOneKey(source: string, run: (key: string, value: unknown) => object): Builtin {
  return {
    form: { kind: "helper", source, run },
    result: () => undefined,
    safe: ([key]) => isPrintable(key),
    cost: 30,
  };
}

export const OBJECTS = {
  "Object.keys": objectFunction("Object.keys", () => arrayType(STRING)),
  "Object.values": objectFunction("Object.values", (value) => value && arrayType(value)),
  "Object.entries": objectFunction("Object.entries", (value) => value && arrayType(tupleType([STRING, value]))),
  "Object.hasOwn": objectFunction("Object.hasOwn", () => BOOLEAN),
  /** The `rest` of `const { a, b, ...rest } = of`, from `of` and the literal names. */
  "Object.rest": {
    form: { kind: "helper", source: "rest", run: rest },
    result: () => undefined,
    safe: onPresentValue,
    cost: 30,
  },
  "Object.fromEntries": { ...objectFunction("Object.fromEntries", () => undefined), safe: never },
  /** `{ [key]: value }`, to be spread. */
  "Object.entry": withOneKey("entry", (key, value) => ({ [key]: value })),
  /** An empty object after `object[key] = value`, which for `__proto__` is not the same. */
  "Object.assigned": withOneKey("assigned", (key, value) => Object.assign({}, { [key]: value })),
} satisfies Record<string, Builtin>;
