import { arrayType, BOOLEAN, DOUBLE, INT, orAbsent, present, STRING } from "../../schema/build.ts";
import type { ArrayType } from "../../schema/types.ts";
import { commonType } from "../common-type.ts";
import { quantileOf } from "../quantile.ts";
import { allNumeric, always, type Builtin, family, isPresent, isPrintable, type Known, never } from "./builtin.ts";

/** A tuple is an array too, of whatever its items have in common. */
export function asList(type: Known): ArrayType | undefined {
  if (type?.kind === "array") return type.set ? undefined : present(type);
  if (type?.kind !== "struct" || !type.tuple) return undefined;
  const element = commonType(type.fields.map((field) => field.type));
  return element && arrayType(element);
}

function listMethod(
  source: string,
  result: (list: ArrayType, types: readonly Known[]) => Known,
  safe: (list: ArrayType, ...rest: Parameters<Builtin["safe"]>) => boolean,
): Builtin {
  return {
    form: { kind: "method", source },
    result: ([receiver, ...types]) => {
      const list = asList(receiver);
      return list && result(list, types);
    },
    safe: ([receiver, ...types], args) => {
      const list = asList(receiver);
      return list !== undefined && !receiver?.absent && safe(list, types, args.slice(1));
    },
    cost: 15,
  };
}

function iterating(source: string, result: (list: ArrayType, types: readonly Known[]) => Known): Builtin {
  return {
    ...listMethod(source, result, (_list, _types, args) => args[0]?.kind === "function"),
    callback: ([receiver]) => [asList(receiver)?.element, INT, asList(receiver)],
    cost: 30,
  };
}

/** The list that items of this type make when those that are lists are spliced in. */
function flattened(item: Known): Known {
  if (item === undefined) return undefined;
  if (isPrintable(item) || (item.kind === "struct" && !item.tuple)) return arrayType(item);
  return item.absent ? undefined : asList(item);
}

const maybeElement = (list: ArrayType): Known => orAbsent(list.element, "undefined");
const searching = (_: ArrayType, types: readonly Known[]): boolean => allNumeric(types.slice(1));
const isSet = (type: Known): boolean => type?.kind === "array" && type.set === true;
const isMap = (type: Known): boolean => type?.kind === "map" && !type.record;

function lookUp(source: string, isReceiver: (type: Known) => boolean, result: (receiver: Known) => Known): Builtin {
  return {
    form: { kind: "method", source },
    result: ([receiver]) => (isReceiver(receiver) ? result(receiver) : undefined),
    safe: ([receiver]) => isReceiver(receiver) && !receiver?.absent,
    cost: 6,
  };
}

export const COLLECTIONS = {
  "Array#includes": listMethod("includes", () => BOOLEAN, searching),
  ...family("Array#", ["indexOf", "lastIndexOf"], (name) => listMethod(name, () => INT, searching)),
  "Array#at": listMethod("at", maybeElement, (_, types) => allNumeric(types)),
  "Array#slice": listMethod(
    "slice",
    (list) => list,
    (_, types) => allNumeric(types),
  ),
  "Array#join": listMethod(
    "join",
    () => STRING,
    (list, types) => isPrintable(list.element) && allNumeric(types),
  ),
  "Array#concat": listMethod(
    "concat",
    (list, types) => commonType([list, ...types.map((type) => (type?.absent ? undefined : asList(type)))]),
    always,
  ),
  ...family("Array#", ["some", "every"], (name) => iterating(name, () => BOOLEAN)),
  ...family("Array#", ["find", "findLast"], (name) => iterating(name, maybeElement)),
  ...family("Array#", ["findIndex", "findLastIndex"], (name) => iterating(name, () => INT)),
  "Array#filter": iterating("filter", (list) => list),
  "Array#map": iterating("map", (_, [mapped]) => mapped && arrayType(mapped)),
  "Array#flatMap": iterating("flatMap", (_, [mapped]) => flattened(mapped)),
  "Array#flat": listMethod(
    "flat",
    (list, types) => (types.length === 0 ? flattened(list.element) : undefined),
    (_, types) => allNumeric(types),
  ),
  "Array#toReversed": listMethod("toReversed", (list) => list, always),
  /** Its comparator may be left out. */
  "Array#toSorted": {
    ...listMethod(
      "toSorted",
      (list) => list,
      (list, types, [compare]) =>
        compare ? compare.kind === "function" && allNumeric(types) : isPrintable(list.element),
    ),
    callback: ([receiver]) => [asList(receiver)?.element, asList(receiver)?.element],
    cost: 60,
  },
  /** The callback's parameters assume that the total keeps its first type, and `typeOf` checks that it does. */
  "Array#reduce": {
    ...listMethod("reduce", (list, types) => commonType([types[0], types.length > 1 ? types[1] : list.element]), never),
    callback: (types) => {
      const list = asList(types[0]);
      return [types.length > 2 ? types[2] : list?.element, list?.element, INT, list];
    },
    cost: 30,
  },
  "Array.isArray": {
    form: { kind: "function", source: "Array.isArray" },
    result: () => BOOLEAN,
    safe: always,
    cost: 1,
  },
  /** Of one argument. `[...items]` is this too. */
  "Array.from": {
    form: { kind: "function", source: "Array.from" },
    result: ([from]) => (from?.kind === "array" ? arrayType(from.element) : asList(from)),
    safe: ([from]) => isPresent(from, "array"),
    cost: 15,
  },
  /** A quantile of a list, for where an aggregate cannot have its values sorted into groups. */
  "sql.quantile": {
    form: { kind: "helper", source: "quantile", run: quantileOf },
    result: () => orAbsent(DOUBLE, "null"),
    safe: ([list]) => isPresent(list, "array"),
    cost: 60,
  },
  "Set#has": lookUp("has", isSet, () => BOOLEAN),
  "Map#has": lookUp("has", isMap, () => BOOLEAN),
  "Map#get": lookUp("get", isMap, (map) => (map?.kind === "map" ? orAbsent(map.value, "undefined") : undefined)),
} satisfies Record<string, Builtin>;
