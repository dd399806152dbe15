import { ts } from "ts-morph";
import type { Resolver } from "../syntax/resolver.ts";

const COLLECTION = /^(Readonly)?(Array|Set|Map)$/;
const COPIED = /^(Date|RegExp|(Big)?(Int|Uint|Float)\d+(Clamped)?Array)$/;
const IMMUTABLE = /^(RegExp|TextEncoder|TextDecoder|Collator|\w+Format|DisplayNames|PluralRules|Segmenter)$/;

function standardName({ symbol }: ts.Type): string {
  return symbol?.declarations?.every((node) => node.getSourceFile().isDeclarationFile) ? symbol.name : "";
}

/** Whether a value of `type` can be copied to another thread. This only chooses a way to ship it: binding checks the value. */
export function isPlainData(type: ts.Type, resolver: Resolver, seen: Set<ts.Type> = new Set()): boolean {
  const { checker } = resolver;
  const all = (types: readonly ts.Type[]): boolean => types.every((each) => isPlainData(each, resolver, seen));
  if (resolver.isPrimitive(type) || seen.has(type) || seen.size > 200) return true;
  seen.add(type);
  if (type.isUnionOrIntersection()) return all(type.types);
  if (type.getCallSignatures().length + type.getConstructSignatures().length > 0) return false;
  if (!(type.flags & ts.TypeFlags.Object) || COPIED.test(standardName(type))) return true;
  if (checker.isTupleType(type) || COLLECTION.test(standardName(type))) {
    return all(checker.getTypeArguments(type as ts.TypeReference));
  }
  if (isInstance(type)) return false;
  const properties = type.getProperties().map((property) => checker.getTypeOfSymbol(property));
  return all([...properties, ...checker.getIndexInfosOfType(type).map((info) => info.type)]);
}

export function isInstance({ symbol }: ts.Type): boolean {
  return ((symbol?.flags ?? 0) & ts.SymbolFlags.Class) !== 0;
}

/** A standard object that no method changes. A regular expression's `lastIndex` is the proof's to watch. */
export function isImmutable(type: ts.Type): boolean {
  return IMMUTABLE.test(standardName(type));
}
