import { ts } from "ts-morph";
import { arrayType, TIMESTAMP } from "../../runtime/schema/build.ts";
import type { DataType } from "../../runtime/schema/types.ts";
import { basesOf, builtinName, isMethodic, isPublic, mappedSource } from "./checker.ts";
import type { Derivation } from "./derivation.ts";

/** `part` derives a type argument, and takes the step that leads to it in a path. */
type Builtin = (part: (index: number, step: string) => DataType) => DataType;

const list: Builtin = (part) => arrayType(part(0, "[]"));
const set: Builtin = (part) => ({ ...arrayType(part(0, "[]")), set: true });
const map: Builtin = (part) => ({ kind: "map", key: part(0, ".keys()[]"), value: part(1, ".values()[]") });

const BUILTINS = new Map<string | undefined, Builtin>([
  ["Array", list],
  ["ReadonlyArray", list],
  ["Set", set],
  ["ReadonlySet", set],
  ["Map", map],
  ["ReadonlyMap", map],
  ["Date", () => TIMESTAMP],
  ["Uint8Array", () => ({ kind: "binary" })],
  ["Buffer", () => ({ kind: "binary", buffer: true })],
]);

export function storableBuiltin({ facts }: Derivation, type: ts.Type): Builtin | undefined {
  return BUILTINS.get(builtinName(facts.program, type));
}

/** Whether `type` only adds optional or numbered properties to an array, as `RegExpMatchArray` does. */
export function extendsArray({ checker }: Derivation, type: ts.Type): boolean {
  const base = type.isClass() ? undefined : basesOf(checker, type).find((each) => checker.isArrayType(each));
  const isHarmless = (property: ts.Symbol): boolean =>
    !!base?.getProperty(property.name) ||
    String(property.escapedName).startsWith("__@") ||
    (property.flags & ts.SymbolFlags.Optional) !== 0 ||
    /^\d+$/.test(property.name);
  return base !== undefined && type.getProperties().every(isHarmless);
}

/** Whether a mapped type has just the public members of its source. Of a built-in, only the names need match. */
function isSameAsSource(derivation: Derivation, mapped: ts.Type, source: ts.Type): boolean {
  const typeOf = (property: ts.Symbol): ts.Type => derivation.checker.getTypeOfSymbol(property);
  const properties = new Map(mapped.getProperties().map((property) => [property.name, property]));
  const isBuiltin = storableBuiltin(derivation, source) !== undefined;
  const originals = source.getProperties().filter(isPublic);
  return (
    originals.length === properties.size &&
    originals.every((original) => {
      const property = properties.get(original.name);
      return property !== undefined && (isBuiltin || typeOf(property) === typeOf(original));
    })
  );
}

/** Sees through `Readonly<Date>`, `Readonly<SomeClass>` and a brand on an array, none of which changes the value. */
export function underlying(derivation: Derivation, type: ts.Type): ts.Type {
  const source = mappedSource(type);
  if (source && isMethodic(source) && isSameAsSource(derivation, type, source)) return underlying(derivation, source);
  const isCore = (part: ts.Type): boolean =>
    derivation.checker.isTupleType(part) || storableBuiltin(derivation, part) !== undefined;
  return (type.isIntersection() && type.types.find(isCore)) || type;
}

/** A built-in with methods, such as `RegExp` or `Promise`, that `type` is or extends. Its state is not in its fields. */
export function platformTypeIn(derivation: Derivation, type: ts.Type): string | undefined {
  const name = builtinName(derivation.facts.program, type);
  if (name !== undefined && (name === "Error" || isMethodic(type))) return name;
  const sources = type.isIntersection() ? type.types : basesOf(derivation.checker, type);
  return sources.map((source) => platformTypeIn(derivation, source)).find((found) => found !== undefined);
}
