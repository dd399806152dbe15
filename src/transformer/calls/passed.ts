import { ts } from "ts-morph";
import type { Role } from "../portable/index.ts";
import { isConst, isFunctionLiteral, keyOf, unwrap } from "../syntax/nodes.ts";
import type { Resolver } from "../syntax/resolver.ts";
import { type Slot, slotsFor, taggedCall } from "./recognize.ts";
import { tagsOf } from "./tags.ts";

/** A function that a call passes. */
export interface Passed {
  /** An expression, a method, or whatever hides the function from view. */
  readonly node: ts.Node;
  /** Wrapped itself; wrapped by name in its object literal, which keeps its `this`; or only reported. */
  readonly reach: "direct" | "hidden" | { readonly literal: ts.Node; readonly name: string };
  /** Its name, where each property of an object is a function of its own. */
  readonly key?: string;
}

function functionsIn(expression: ts.Expression, resolver: Resolver): Passed[] {
  const node = unwrap(expression);
  if (ts.isLiteralExpression(node)) return [];
  if (ts.isConditionalExpression(node)) {
    return [node.whenTrue, node.whenFalse].flatMap((side) => functionsIn(side, resolver));
  }
  const isFunction = isFunctionLiteral(node) || resolver.isFunction(expression);
  return isFunction ? [{ node: expression, reach: ts.isSpreadElement(node) ? "hidden" : "direct" }] : [];
}

function functionsInProperty(arg: ts.Expression, name: string, resolver: Resolver): Passed[] {
  const literal = unwrap(arg);
  const mayDefine = (member: ts.ObjectLiteralElementLike): boolean => !member.name || keyOf(member.name) === name;
  const member = ts.isObjectLiteralExpression(literal) ? literal.properties.findLast(mayDefine) : undefined;
  const reach = { literal, name };
  if (member && ts.isPropertyAssignment(member)) {
    const node = member.initializer;
    return [{ node, reach: ts.isArrowFunction(unwrap(node)) ? "direct" : reach }];
  }
  if (member && ts.isMethodDeclaration(member)) return [{ node: member, reach }];
  if (member && ts.isShorthandPropertyAssignment(member)) return [{ node: member.name, reach }];
  return resolver.checker.getPropertyOfType(resolver.typeOf(arg), name) ? [{ node: arg, reach: "hidden" }] : [];
}

/** For `@clearset lift columns.*`. Those of an object that is not written out here are reported once. */
function functionsInEachProperty(arg: ts.Expression, resolver: Resolver): Passed[] {
  const literal = unwrap(arg);
  const names = resolver
    .typeOf(arg)
    .getProperties()
    .filter((property) => resolver.signaturesOf(resolver.checker.getTypeOfSymbol(property)).length > 0)
    .map(({ name }) => name);
  const members = ts.isObjectLiteralExpression(literal) ? literal.properties : [];
  const written = members.flatMap((member): Passed[] => {
    const value = ts.isPropertyAssignment(member) ? member.initializer : undefined;
    const key = member.name && keyOf(member.name);
    const isNamed = key !== undefined && names.includes(key);
    const isDirect = value !== undefined && !ts.isFunctionExpression(unwrap(value));
    const found = isDirect ? functionsIn(value, resolver) : isNamed ? functionsInProperty(arg, key, resolver) : [];
    return found.map((passed) => ({ ...passed, key }));
  });
  const isWritten = (name: string): boolean => members.some((member) => member.name && keyOf(member.name) === name);
  return names.every(isWritten) ? written : [...written, { node: arg, reach: "hidden" }];
}

/** Whether it is a parameter that its own function has tagged, so that each caller has lifted it already. */
function isForwarded(passed: ts.Node, resolver: Resolver): boolean {
  const node = unwrap(ts.isSpreadElement(passed) ? passed.expression : (passed as ts.Expression));
  const declaration = ts.isIdentifier(node) ? resolver.symbolAt(node)?.valueDeclaration : undefined;
  if (declaration === undefined || !ts.isParameter(declaration)) return false;
  return tagsOf(declaration.parent).some(({ parameter }) => parameter === node.getText());
}

/** The functions among a slot's arguments, which can also be names and columns. */
export function functionsPassed({ args, property }: Slot, resolver: Resolver): Passed[] {
  const passedIn = (arg: ts.Expression): Passed[] => {
    if (property === "*") return functionsInEachProperty(arg, resolver);
    return property ? functionsInProperty(arg, property, resolver) : functionsIn(arg, resolver);
  };
  return args.flatMap(passedIn).filter(({ node }) => !isForwarded(node, resolver));
}

function signaturesOffered(slot: Slot, resolver: Resolver): readonly ts.Signature[] {
  const { checker } = resolver;
  const type = checker.getNonNullableType(slot.type());
  const property = slot.property === undefined ? undefined : checker.getPropertyOfType(type, slot.property);
  return resolver.signaturesOf(property ? checker.getTypeOfSymbol(property) : type);
}

/** What each of the arguments is that a slot's function is called with. A function type tags those that it may change. */
export function rolesOffered(slot: Slot, resolver: Resolver): Role[] {
  const [signature] = signaturesOffered(slot, resolver).toSorted((a, b) => b.parameters.length - a.parameters.length);
  const owned = tagsOf(signature?.declaration?.parent).filter(({ action }) => action === "own");
  const names = signature?.parameters.map(({ name }) => name) ?? [""];
  return names.map((name, index) => {
    // A group's key comes before its rows.
    if (slot.action === "locate") return index > 0 || names.length === 1 ? "rows" : "row";
    return owned.some(({ parameter }) => parameter === name) ? "handed" : "row";
  });
}

/** The `fn` in `opaque(fn)` or `pure(fn)`, written here or as the value of a `const`. */
export function insideMark(mark: "opaque" | "pure", passed: ts.Node, resolver: Resolver): ts.Expression | undefined {
  const node = unwrap(passed as ts.Expression);
  const isName = ts.isIdentifier(node) || ts.isPropertyAccessExpression(node);
  const declaration = isName ? resolver.symbolAt(node)?.valueDeclaration : undefined;
  const value = isConst(declaration) && declaration.initializer ? unwrap(declaration.initializer) : node;
  const call = ts.isCallExpression(value) ? taggedCall(value, resolver) : undefined;
  return call && slotsFor(call, mark)[0]?.args[0];
}
