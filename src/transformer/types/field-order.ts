// The checker lists properties and union members in an order that depends on what it happened to see first.
// These functions give an order that depends only on the declarations.
import { posix } from "node:path";
import { ts } from "ts-morph";
import { basesOf, declarationOf, hasFlag, mappedSource, membersOf, partsOf } from "./checker.ts";

type SortKey = readonly [file: string, position: number, name: string];

function sortKey(declaration: ts.Node | undefined, name: string): SortKey {
  // The folder is left out, since it differs between checkouts.
  return declaration
    ? [posix.basename(declaration.getSourceFile().fileName), declaration.pos, name]
    : ["\uffff", 0, name];
}

function sortedBy<T>(items: readonly T[], keyOf: (item: T) => SortKey): T[] {
  const compare = (a: SortKey, b: SortKey): number => {
    const differing = a.findIndex((part, index) => part !== b[index]);
    return differing < 0 ? 0 : a[differing] < b[differing] ? -1 : 1;
  };
  return items
    .map((item) => ({ item, key: keyOf(item) }))
    .sort((a, b) => compare(a.key, b.key))
    .map(({ item }) => item);
}

/** By where they are declared. Two uses of one generic type go by the names of their fields. */
export function orderedMembers(members: readonly ts.Type[]): ts.Type[] {
  const keyNames = (type: ts.Type): string =>
    type
      .getProperties()
      .map((property) => property.name)
      .sort()
      .join();
  return sortedBy(members, (type) => sortKey(declarationOf(type.aliasSymbol ?? type.getSymbol()), keyNames(type)));
}

/** The types whose fields come first, in order: bases, the parts of an intersection, what a mapped type maps. */
function originsOf(checker: ts.TypeChecker, type: ts.Type): readonly ts.Type[] {
  if (type.isUnion()) return orderedMembers(membersOf(type));
  if (type.isIntersection()) return partsOf(type);
  if (hasFlag(type, ts.TypeFlags.TypeParameter)) return [type.getConstraint() ?? []].flat();
  const declaration = declarationOf(type.getSymbol());
  if (declaration && ts.isBindingElement(declaration)) return [checker.getTypeAtLocation(declaration.parent)];
  const source = mappedSource(type);
  return source ? [source] : basesOf(checker, type);
}

/** An object literal's keys are in the order that JavaScript gives them. */
function literalOrder(checker: ts.TypeChecker, literal: ts.ObjectLiteralExpression, depth: number): string[] {
  return literal.properties.flatMap((property) => {
    if (ts.isSpreadAssignment(property))
      return nameOrder(checker, checker.getTypeAtLocation(property.expression), depth + 1);
    const key = ts.isComputedPropertyName(property.name)
      ? checker.getTypeAtLocation(property.name.expression)
      : undefined;
    return key?.isLiteral() ? String(key.value) : ((property.name as ts.Identifier).text ?? []);
  });
}

/** A literal can spread a value of its own type, through a recursive function. */
const MAX_ORIGINS = 50;

function nameOrder(checker: ts.TypeChecker, type: ts.Type, depth: number): string[] {
  if (depth > MAX_ORIGINS) return [];
  const declaration = declarationOf(type.getSymbol());
  const properties = type.getProperties();
  const leading =
    declaration && ts.isObjectLiteralExpression(declaration)
      ? literalOrder(checker, declaration, depth)
      : originsOf(checker, type).flatMap((origin) => nameOrder(checker, origin, depth + 1));
  // A key that a mapped type renamed takes the place of the key that it came from.
  const renamed = (name: string): string[] =>
    mappedSource(type)
      ? properties
          .filter((each) => each.name !== name && checker.getRootSymbols(each)[0]?.name === name)
          .map((each) => each.name)
          .sort()
      : [];
  const rest = sortedBy(properties, (property) => sortKey(declarationOf(property), property.name));
  const isRenaming = properties.some((property) => checker.getRootSymbols(property)[0]?.name !== property.name);
  return [
    ...new Set([
      ...(isRenaming ? leading.flatMap((name) => [name, ...renamed(name)]) : leading),
      ...rest.map((property) => property.name),
    ]),
  ];
}

/** In declaration order, inherited ones first. Keys that nothing declares, as in `Record<"b" | "a", V>`, go by name. */
export function orderedProperties(checker: ts.TypeChecker, type: ts.Type): ts.Symbol[] {
  const rank = new Map(nameOrder(checker, type, 0).map((name, index) => [name, index]));
  return [...type.getProperties()].sort((a, b) => (rank.get(a.name) ?? 0) - (rank.get(b.name) ?? 0));
}
