import { ts } from "ts-morph";
import { orAbsent } from "../../runtime/schema/build.ts";
import { pathTo } from "../../runtime/schema/path.ts";
import type { ClassInfo, DataType, Field } from "../../runtime/schema/types.ts";
import {
  basesOf,
  declarationOf,
  hasModifier,
  isMethod,
  isUnresolved,
  mappedSource,
  partsOf,
  userNameOf,
} from "./checker.ts";
import { classAccess } from "./class-access.ts";
import { type ClassMembers, classMembers } from "./class-members.ts";
import type { Derivation, Place } from "./derivation.ts";
import { orderedProperties } from "./field-order.ts";

type Derive = (derivation: Derivation, type: ts.Type, place: Place) => DataType;

const isClass = (type: ts.Type): boolean => ((type.getSymbol()?.flags ?? 0) & ts.SymbolFlags.Class) !== 0;

/** The checker drops a base that it cannot find, and with it that base's fields. */
function unresolvedBase(derivation: Derivation, type: ts.Type): string | undefined {
  const { checker } = derivation;
  derivation.consult(type.getSymbol());
  const clauses = type
    .getSymbol()
    ?.declarations?.flatMap((each) =>
      ts.isInterfaceDeclaration(each) || ts.isClassLike(each) ? (each.heritageClauses ?? []) : [],
    );
  const named = clauses
    ?.filter((clause) => clause.token === ts.SyntaxKind.ExtendsKeyword)
    .flatMap((clause) => clause.types);
  const missing = named?.find((base) =>
    isUnresolved(checker.getTypeAtLocation(ts.isClassLike(base.parent.parent) ? base.expression : base)),
  );
  const sources = type.isIntersection() ? type.types : [...basesOf(checker, type), mappedSource(type) ?? []].flat();
  return (
    missing?.getText() ?? sources.map((source) => unresolvedBase(derivation, source)).find((name) => name !== undefined)
  );
}

/** The symbol that names a property, as in `[key]: T`. */
function symbolKey({ checker }: Derivation, property: ts.Symbol): { isPhantom: boolean; text: string } | undefined {
  if (!String(property.escapedName).startsWith("__@")) return undefined;
  const declaration = declarationOf(property);
  const name = declaration && ts.getNameOfDeclaration(declaration);
  if (!name || !ts.isComputedPropertyName(name)) return { isPhantom: false, text: "[symbol]" };
  // `declare const brand: unique symbol` exists only in the types.
  const key = declarationOf(checker.getTypeAtLocation(name.expression).getSymbol());
  return { isPhantom: hasModifier(key, ts.ModifierFlags.Ambient), text: name.getText() };
}

function fieldOf(derivation: Derivation, property: ts.Symbol, owner: Place, derive: Derive): Field[] {
  const { name } = property;
  const declaration = declarationOf(property) ?? owner.declaration;
  derivation.consult(property);
  // As in `Partial<SomeClass>`: a value is valid without it.
  if (
    isMethod(property) &&
    property.flags & ts.SymbolFlags.Optional &&
    declaration &&
    ts.isClassLike(declaration.parent)
  )
    return [];
  const key = symbolKey(derivation, property);
  if (key) {
    if (!key.isPhantom)
      derivation.report(
        "symbol",
        { path: owner.path + key.text, declaration },
        "is named by a symbol, which cannot be stored",
      );
    return [];
  }
  const declared = derivation.checker.getTypeOfSymbol(property);
  const type = derive(derivation, declared, { path: pathTo(owner.path, name), declaration });
  const field: Field =
    property.flags & ts.SymbolFlags.Optional
      ? { name, type: orAbsent(type, "undefined"), optional: true }
      : { name, type };
  derivation.sources.set(field, { property, type: declared });
  return [field];
}

function notAtBuildTime(): never {
  throw new Error("The compiler does not run the user's classes");
}

/** Registers a class with the derivation, and reports what stands in the way of decoding it. */
export function describeClass(
  derivation: Derivation,
  type: ts.Type,
  place: Place,
): { info: ClassInfo; members: ClassMembers } {
  const { checker, facts } = derivation;
  const { symbol } = type;
  const members = classMembers(checker, type);
  const access = classAccess(facts.program, symbol, derivation.at);
  const declared = declarationOf(symbol) as ts.Declaration;
  const name = ts.getNameOfDeclaration(declared)?.getText() ?? "default";
  // While building, the symbol stands for the prototype, by which classes are compared.
  const { parameters, targets } = members;
  const info = facts.classes.get(symbol) ?? {
    name,
    prototype: () => symbol,
    create: notAtBuildTime,
    parameters,
    targets,
  };
  facts.classes.set(symbol, info);

  const where = { path: place.path, declaration: declared };
  if (hasModifier(declared, ts.ModifierFlags.Abstract)) {
    derivation.report(
      "abstractClass",
      where,
      `has the abstract class ${name}, so its subclass's fields and methods would be lost`,
    );
  }
  for (const loss of members.losses)
    derivation.report("unrestorableClass", where, `has the class ${name}, and ${loss}`);
  if (access) derivation.classes.set(info, access);
  else
    derivation.report("unreachableClass", where, `has the class ${name}, which this file can neither name nor import`);
  return { info, members };
}

/** An interface, a type literal, a class, or an intersection of them. */
export function structOf(derivation: Derivation, type: ts.Type, place: Place, derive: Derive): DataType {
  const { checker, facts } = derivation;
  const missing = unresolvedBase(derivation, type);
  if (missing) derivation.report("unresolved", place, `extends a type ${missing} that failed to resolve`);

  const classPart = partsOf(type).find(isClass);
  const described = classPart && describeClass(derivation, classPart, place);
  const ofClass = new Set(classPart?.getProperties().map(({ name }) => name));
  const properties = orderedProperties(checker, type).filter(
    ({ name }) => !ofClass.has(name) || described?.members.stored.has(name),
  );
  const fields = properties.flatMap((property) => fieldOf(derivation, property, place, derive));
  const name = userNameOf(facts.program, type);
  if (name) facts.names.set(fields, name);
  return described ? { kind: "struct", fields, class: described.info } : { kind: "struct", fields };
}
