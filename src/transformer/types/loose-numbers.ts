// Any number is assignable to an `Int`, so TypeScript infers `Int` for `scores.reduce((a, b) => a + b / 2)`, and for
// `let n = row.id; n /= 2`. Nobody asked for a range check there, and it would fail a correct program. The same
// goes for a `Decimal`, which would round it, and for strings and `Day`.
import { ts } from "ts-morph";
import { isDay, isNumber, isRefined, orAbsent, unrefined } from "../../runtime/schema/build.ts";
import type { DataType, Field, StructType } from "../../runtime/schema/types.ts";
import { unionType } from "../../runtime/schema/union.ts";
import {
  accessedName,
  descendants,
  enclosingFunction,
  isAccess,
  isAssignment,
  isIncrement,
  unwrap,
} from "../syntax/nodes.ts";
import { declarationOf, hasFlag, hasObjectFlag, membersOf, resolveAlias } from "./checker.ts";
import type { Derivation } from "./derivation.ts";
import { brandOf } from "./scalars.ts";

const isText = (type: ts.Type): boolean => hasFlag(type, ts.TypeFlags.StringLike) || isDay(brandOf(type));

const canBeBranded = (type: ts.Type): boolean =>
  hasFlag(type, ts.TypeFlags.NumberLike | ts.TypeFlags.StringLike) || brandOf(type) !== undefined;

/** Whether assigning a `source` to a `target` puts some other number where a brand is. */
function mixes(checker: ts.TypeChecker, target: ts.Type, source: ts.Type, depth = 0): boolean {
  if (target === source || depth > 4) return false;
  const sources = membersOf(source);
  const primitives = membersOf(target).filter(canBeBranded);
  if (primitives.length > 0) {
    const isAlike = (type: ts.Type): boolean => canBeBranded(type) && isText(type) === isText(primitives[0]);
    return primitives.every(brandOf) && sources.some((each) => isAlike(each) && !primitives.includes(each));
  }
  const objects = (types: readonly ts.Type[]): ts.Type[] => types.filter((type) => hasFlag(type, ts.TypeFlags.Object));
  return objects(membersOf(target)).some((to) =>
    objects(sources).some((from) =>
      partPairs(checker, to, from).some(([a, b]) => a && b && mixes(checker, a, b, depth + 1)),
    ),
  );
}

type Pair = readonly [target: ts.Type | undefined, source: ts.Type | undefined];

function partPairs(checker: ts.TypeChecker, target: ts.Type, source: ts.Type): Pair[] {
  const [call] = target.getCallSignatures();
  if (call) return [[call.getReturnType(), source.getCallSignatures()[0]?.getReturnType()]];
  if (hasObjectFlag(target, ts.ObjectFlags.Reference) && hasObjectFlag(source, ts.ObjectFlags.Reference)) {
    const given = checker.getTypeArguments(source as ts.TypeReference);
    return checker.getTypeArguments(target as ts.TypeReference).map((each, index) => [each, given[index]]);
  }
  return target.getProperties().map((property) => {
    const given = source.getProperty(property.name);
    return [checker.getTypeOfSymbol(property), given && checker.getTypeOfSymbol(given)];
  });
}

/** Whether a generic function, or a method of a generic type, is given another number where it inferred a brand. */
function mixesInCall(checker: ts.TypeChecker, call: ts.CallExpression | ts.NewExpression): boolean {
  const signature = checker.getResolvedSignature(call);
  const owners = [signature?.declaration, signature?.declaration?.parent] as (ts.InterfaceDeclaration | undefined)[];
  if (signature === undefined || call.typeArguments || !owners.some((owner) => owner?.typeParameters)) return false;
  return (call.arguments ?? []).some((argument, index) =>
    mixes(checker, signature.getTypeParameterAtPosition(index), checker.getTypeAtLocation(argument)),
  );
}

function mixesAt(checker: ts.TypeChecker, node: ts.Node): boolean {
  if (isAssignment(node)) return mixes(checker, declaredType(checker, node.left), checker.getTypeAtLocation(node));
  if (isIncrement(node)) return mixes(checker, declaredType(checker, node.operand), checker.getNumberType());
  return (ts.isCallExpression(node) || ts.isNewExpression(node)) && mixesInCall(checker, node);
}

function declaredType(checker: ts.TypeChecker, target: ts.Expression): ts.Type {
  const symbol = ts.isIdentifier(target) ? checker.getSymbolAtLocation(target) : undefined;
  return symbol ? checker.getTypeOfSymbol(symbol) : checker.getTypeAtLocation(target);
}

/** The code from which the type of the variable or function that `node` names is inferred, if it is. */
function inferredFrom(checker: ts.TypeChecker, node: ts.Node): ts.Node | undefined {
  if (!ts.isIdentifier(node)) return undefined;
  const declaration = declarationOf(resolveAlias(checker, checker.getSymbolAtLocation(node)));
  if (declaration && ts.isVariableDeclaration(declaration))
    return declaration.type ? undefined : declaration.initializer;
  return declaration && ts.isFunctionLike(declaration) ? declaration : undefined;
}

/** Whether the arguments of `call`, or what they use, let other numbers into a brand. */
function mixesNumbers(checker: ts.TypeChecker, call: ts.CallExpression): boolean {
  const pending = new Set<ts.Node>(call.arguments);
  for (const root of pending) {
    if (ts.isFunctionLike(root) && root.type) continue;
    for (const node of descendants(root)) {
      if (mixesAt(checker, node)) return true;
      const used = inferredFrom(checker, node);
      if (used) pending.add(used);
    }
  }
  return false;
}

/** Whether the code of `node` assigns to a property called `name`, of whatever object. */
function isAssignedIn(node: ts.Node, name: string | undefined): boolean {
  return [...descendants(node)].some((each) => {
    const target = isAssignment(each) ? unwrap(each.left) : isIncrement(each) ? unwrap(each.operand) : undefined;
    return target !== undefined && isAccess(target) && accessedName(target)?.text === name;
  });
}

/** Whether the user wrote the type of this property, or of the one that it is a plain copy of. */
function isDeclared(checker: ts.TypeChecker, property: ts.Symbol | undefined, type: ts.Type): boolean {
  const declaration = declarationOf(property);
  if (declaration && ts.isPropertyAssignment(declaration) && ts.isPropertyAccessExpression(declaration.initializer)) {
    if (isAssignedIn(enclosingFunction(declaration) ?? declaration, property?.name)) return false;
    return isDeclared(checker, checker.getSymbolAtLocation(declaration.initializer), type);
  }
  const written = (declaration as ts.PropertySignature | undefined)?.type;
  return (
    written !== undefined && checker.getTypeFromTypeNode(written).getNonNullableType() === type.getNonNullableType()
  );
}

/** `type` with doubles for its brands, but for those in fields that were declared with one. Unchanged parts are kept. */
function widen(derivation: Derivation, type: DataType): DataType {
  const widenField = (field: Field): Field => {
    const source = derivation.sources.get(field);
    // A spread copies its declared fields, which are then the copy's own to assign.
    const isCopied = type.kind === "struct" && !derivation.facts.names.has(type.fields);
    const isOverwritten = (): boolean =>
      isCopied && (derivation.at as ts.CallExpression).arguments.some((arg) => isAssignedIn(arg, field.name));
    if (source && isDeclared(derivation.checker, source.property, source.type) && !isOverwritten()) return field;
    const wide = widen(derivation, field.type);
    return wide === field.type ? field : { ...field, type: wide };
  };
  const withChanges = <T extends DataType>(original: T, changes: Partial<T>): T =>
    Object.entries(changes).every(([key, value]) => sameItems(value, original[key as keyof T]))
      ? original
      : { ...original, ...changes };

  if (isRefined(type)) return unrefined(type);
  if (isNumber(type)) return type.kind === "double" ? type : ({ ...type, kind: "double" } as DataType);
  if (type.kind === "array") return withChanges(type, { element: widen(derivation, type.element) });
  if (type.kind === "map")
    return withChanges(type, { key: widen(derivation, type.key), value: widen(derivation, type.value) });
  if (type.kind === "struct") return withChanges(type, { fields: type.fields.map(widenField) });
  if (type.kind === "mixed") return withChanges(type, { members: type.members.map((each) => widen(derivation, each)) });
  if (type.kind !== "union") return type;
  const variants = type.variants.map((variant) => widen(derivation, variant) as StructType);
  return sameItems(variants, type.variants) ? type : orAbsent(unionType(type.tag, variants), type.absent);
}

const sameItems = (a: unknown, b: unknown): boolean =>
  a === b || (Array.isArray(a) && a.every((item, index) => item === (b as unknown[])[index]));

/** Gives up the brands that TypeScript only inferred, if the code that they were inferred from mixes numbers. */
export function withoutFalseBrands(derivation: Derivation, type: DataType): DataType {
  const { at, checker } = derivation;
  if (!ts.isCallExpression(at) || at.typeArguments) return type;
  const wide = widen(derivation, type);
  return wide !== type && mixesNumbers(checker, at) ? wide : type;
}
