import { ts } from "ts-morph";
import { arrayType, orAbsent, STRING } from "../../runtime/schema/build.ts";
import { mergeTypes, NEVER } from "../../runtime/schema/merge.ts";
import { pathTo } from "../../runtime/schema/path.ts";
import type { DataType, Field } from "../../runtime/schema/types.ts";
import { extendsArray, platformTypeIn, storableBuiltin, underlying } from "./builtins.ts";
import {
  builtinName,
  declarationOf,
  hasFlag,
  hasOpenKeys,
  isOfObjectLiteral,
  isThisType,
  isUnresolved,
  partsOf,
  userNameOf,
} from "./checker.ts";
import type { Derivation, Place } from "./derivation.ts";
import { orderedMembers } from "./field-order.ts";
import { scalarOf } from "./scalars.ts";
import { structOf } from "./structs.ts";

const { TypeFlags } = ts;
const EMPTY = TypeFlags.Null | TypeFlags.Undefined | TypeFlags.Void;

const within = (place: Place, step: string): Place => ({ ...place, path: place.path + step });

function reportOpen(derivation: Derivation, type: ts.Type, place: Place): DataType {
  const reason = `has type ${derivation.show(type)}, which is not known until a caller chooses it`;
  return derivation.report("openTypeParameter", place, reason);
}

function merged(
  derivation: Derivation,
  types: readonly DataType[],
  inferred: boolean,
  type: ts.Type,
  place: Place,
): DataType {
  const reason = (): string => `has type ${derivation.show(type)}, whose members no one stored type can tell apart`;
  return mergeTypes(types, inferred) ?? derivation.report("ambiguousUnion", place, reason());
}

function unionOf(derivation: Derivation, type: ts.UnionType, place: Place): DataType {
  const members = type.types.filter((member) => !hasFlag(member, EMPTY));
  const inferred = members.flatMap(partsOf).some(isOfObjectLiteral);
  // A variant is spelled out even inside itself; it is then the union that recurs.
  const memberOf = (member: ts.Type): DataType => {
    const derived = derive(derivation, member, place);
    return derived.kind === "reference" ? objectOf(derivation, member, place) : derived;
  };
  const build = (): DataType => {
    const result = merged(derivation, orderedMembers(members).map(memberOf), inferred, type, place);
    const name = type.aliasSymbol && userNameOf(derivation.facts.program, type);
    if (name && result.kind === "union") derivation.facts.names.set(result.variants, name);
    return result;
  };
  const shape =
    members.length === 1
      ? derive(derivation, members[0], place)
      : derivation.expand(derivation.keyOfUnion(members), type, place, false, build);
  const empties = type.types
    .filter((member) => hasFlag(member, EMPTY))
    .map((member) => derive(derivation, member, place));
  return mergeTypes([shape, ...empties], false) as DataType;
}

function tupleOf(derivation: Derivation, type: ts.TupleTypeReference, place: Place): DataType {
  const { elementFlags, combinedFlags } = type.target;
  if (combinedFlags & ts.ElementFlags.Variadic) return reportOpen(derivation, type, place);
  const items = derivation.checker.getTypeArguments(type).slice(0, elementFlags.length);
  const types = items.map((item, index) => derive(derivation, item, within(place, `[${index}]`)));
  if (combinedFlags & ts.ElementFlags.Rest) return arrayType(merged(derivation, types, false, type, place));
  const fields = types.map((item, index): Field => {
    const name = String(index);
    return elementFlags[index] & ts.ElementFlags.Optional
      ? { name, type: orAbsent(item, "undefined"), optional: true }
      : { name, type: item };
  });
  return { kind: "struct", tuple: true, fields };
}

function recordOf(derivation: Derivation, type: ts.Type, place: Place): DataType | undefined {
  const indexes = derivation.checker.getIndexInfosOfType(type);
  if (indexes.length === 0) return undefined;
  if (indexes.some((index) => hasFlag(index.keyType, TypeFlags.ESSymbolLike))) {
    return derivation.report("symbol", place, "has symbols as keys, which cannot be stored");
  }
  const values = [
    ...indexes.map((index) => derive(derivation, index.type, within(place, "[]"))),
    ...type.getProperties().map((property) =>
      derive(derivation, derivation.checker.getTypeOfSymbol(property), {
        path: pathTo(place.path, property.name),
        declaration: declarationOf(property),
      }),
    ),
  ];
  return { kind: "map", key: STRING, value: merged(derivation, values, false, type, place), record: true };
}

function objectOf(derivation: Derivation, declared: ts.Type, place: Place): DataType {
  const { checker, facts } = derivation;
  const type = underlying(derivation, declared);
  if (checker.isTupleType(type)) return tupleOf(derivation, type as ts.TupleTypeReference, place);
  const builtin = storableBuiltin(derivation, type);
  if (builtin) {
    return builtin((index, step) =>
      derive(derivation, checker.getTypeArguments(type as ts.TypeReference)[index], within(place, step)),
    );
  }
  if (extendsArray(derivation, type))
    return arrayType(derive(derivation, type.getNumberIndexType() as ts.Type, within(place, "[]")));

  const name = builtinName(facts.program, type);
  if (name === "Function" || type.getCallSignatures().length + type.getConstructSignatures().length > 0) {
    return derivation.report("function", place, "is a function, which cannot be stored");
  }
  const platformType = platformTypeIn(derivation, type);
  if (platformType) {
    const relation = platformType === name ? "has type" : "extends";
    return derivation.report("unsupported", place, `${relation} ${platformType}, which has no stored form`);
  }
  return recordOf(derivation, type, place) ?? structOf(derivation, type, place, derive);
}

/** The stored form of a TypeScript type. Where there is none, it reports why to `derivation` and goes on. */
export function derive(derivation: Derivation, type: ts.Type, place: Place): DataType {
  const { checker } = derivation;
  derivation.consult(type.aliasSymbol);
  derivation.consult(type.getSymbol());
  if (isUnresolved(type)) {
    const name = type.aliasSymbol ? ` ${type.aliasSymbol.name}` : "";
    return derivation.report("unresolved", place, `has a type${name} that failed to resolve`);
  }
  if (hasFlag(type, TypeFlags.Any)) return derivation.report("any", place, "has type any, which could hold anything");
  if (hasFlag(type, TypeFlags.Unknown | TypeFlags.NonPrimitive)) {
    return derivation.report("unknown", place, `has type ${derivation.show(type)}, which could hold anything`);
  }
  if (hasFlag(type, TypeFlags.Never)) return NEVER;
  if (hasFlag(type, EMPTY)) return { kind: "void", absent: hasFlag(type, TypeFlags.Null) ? "null" : "undefined" };
  if (type.isUnion()) return unionOf(derivation, type, place);
  const scalar = scalarOf(checker, type);
  if (scalar) return scalar;

  const parts = partsOf(type);
  if (parts.some((part) => hasFlag(part, TypeFlags.ESSymbolLike))) {
    return derivation.report("symbol", place, "is a symbol, which cannot be stored");
  }
  if (isThisType(type)) return derive(derivation, type.getConstraint() as ts.Type, place);
  if (hasFlag(type, TypeFlags.Substitution)) return derive(derivation, (type as ts.SubstitutionType).baseType, place);
  if (parts.some((part) => hasFlag(part, TypeFlags.Instantiable) || hasOpenKeys(part)))
    return reportOpen(derivation, type, place);

  const isCollection = storableBuiltin(derivation, type) !== undefined || checker.getIndexInfosOfType(type).length > 0;
  return derivation.expand(type, type, place, isCollection && !checker.isTupleType(type), () =>
    objectOf(derivation, type, place),
  );
}
