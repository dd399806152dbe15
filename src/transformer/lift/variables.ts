import { ts } from "ts-morph";
import { memberCode } from "../../runtime/encoder/emit/syntax.ts";
import { literal } from "../../runtime/expression/build.ts";
import type { Expr } from "../../runtime/expression/nodes.ts";
import { contains, hasModifier, ownerOfThis, unwrap } from "../syntax/nodes.ts";
import { inlineConstant } from "./constants.ts";
import { refuse } from "./fallback.ts";
import { ownFieldName } from "./properties.ts";
import { isCallable, type Scope } from "./scope.ts";
import { isStable } from "./stability.ts";
import { type References, standIn } from "./stand-ins.ts";

/** What holds variables rather than properties. A class holds its static fields. */
const NAMESPACE = ts.SymbolFlags.ValueModule | ts.SymbolFlags.Class;

function capture(name: string, source: (references: References) => string): Expr {
  const read = standIn(
    (): undefined => undefined,
    (references) => `() => ${source(references)}`,
  );
  return { kind: "capture", name, read };
}

/** The `a` and the text of `a.b.c`. */
function dottedName(node: ts.Expression): [root: ts.Identifier, text: string] | undefined {
  if (ts.isIdentifier(node)) return [node, node.text];
  if (!ts.isPropertyAccessExpression(node) || ts.isOptionalChain(node)) return undefined;
  const left = dottedName(unwrap(node.expression));
  return left && [left[0], `${left[1]}.${node.name.text}`];
}

/** Reads the variable by the name that `node` gives it, if that name means the same at the call site. */
function captureByName(node: ts.Expression, { lifting, resolver }: Scope): Expr | undefined {
  const [root, text] = dottedName(node) ?? [];
  if (root === undefined || text === undefined) return undefined;
  const { argument } = lifting;
  if (root.getSourceFile() !== argument.getSourceFile()) return undefined;
  if (!contains(argument, root)) {
    const visible = resolver.checker.resolveName(root.text, argument.parent, ts.SymbolFlags.Value, false);
    if (resolver.follow(visible) !== resolver.symbolAt(root)) return undefined;
  }
  return capture(text, (references) => {
    references[root.text] = root.getStart();
    return text;
  });
}

function captureByImport(symbol: ts.Symbol, { lifting, resolver }: Scope): Expr | undefined {
  const member = symbol.valueDeclaration;
  const owner = member && ts.isClassLike(member.parent) ? member.parent.name : undefined;
  const root = owner ? resolver.symbolAt(owner) : symbol;
  const source = root && lifting.file.imports.reach(root, lifting.argument.parent);
  return source && capture(symbol.name, owner ? () => memberCode(source(), symbol.name) : source);
}

/** A variable that is declared outside everything that is being inlined. */
function lowerOutside(node: ts.Expression, symbol: ts.Symbol, scope: Scope): Expr {
  const { resolver, outside } = scope;
  if (symbol.flags & ts.SymbolFlags.Class || resolver.isFunction(node)) refuse("functionValue", node);
  if (symbol.flags & ts.SymbolFlags.ConstEnum) refuse("syntax", node);
  const mayRead = outside === "any" || (outside === "stable" && isStable(node, symbol, resolver));
  return (
    (mayRead ? captureByName(node, scope) : undefined) ??
    inlineConstant(symbol, scope) ??
    (mayRead ? captureByImport(symbol, scope) : undefined) ??
    refuse("unreachable", node)
  );
}

export function lowerName(node: ts.Identifier, scope: Scope): Expr {
  const { resolver, bindings, inlining } = scope;
  const symbol = resolver.symbolAt(node);
  if (symbol && resolver.checker.isUndefinedSymbol(symbol)) return literal(undefined);
  const declaration = symbol?.valueDeclaration;
  if (symbol === undefined || declaration === undefined) return refuse("syntax", node);
  const bound = bindings.get(symbol);
  if (bound) return isCallable(bound) ? refuse("functionValue", node) : bound;
  if (inlining.some((inlined) => contains(inlined, declaration))) {
    if (resolver.isFunction(node)) refuse("functionValue", node);
    refuse("syntax", node, `\`${node.text}\`, where it may not be assigned yet,`);
  }
  const global = resolver.globalName(node);
  if (global === "NaN" || global === "Infinity") return literal(Number(global));
  return lowerOutside(node, symbol, scope);
}

export function lowerThis(node: ts.Node, scope: Scope): Expr {
  const { sharingThis, outside, resolver } = scope;
  const receiver = scope.receivers?.get(ownerOfThis(node));
  if (receiver) return receiver.value();
  if (!sharingThis.includes(ownerOfThis(node))) refuse("syntax", node, "the `this` of another object");
  if (outside === "constant" || (outside === "stable" && !isStable(node, undefined, resolver))) {
    refuse("unreachable", node);
  }
  return capture("this", () => "this");
}

function lowerPrivateField(node: ts.AccessExpression, name: ts.PrivateIdentifier, scope: Scope): Expr {
  const owner = scope.resolver.symbolAt(name)?.valueDeclaration?.parent;
  if (ownFieldName(node) === undefined || ts.findAncestor(scope.lifting.argument, ts.isClassLike) !== owner) {
    refuse("syntax", node);
  }
  lowerThis(node.expression, scope);
  return capture(`this.${name.text}`, () => `this.${name.text}`);
}

function standardConstant(owner: string | undefined, name: string): Expr | undefined {
  const value: unknown = owner === "Math" || owner === "Number" ? Reflect.get(globalThis[owner], name) : undefined;
  return typeof value === "number" ? literal(value) : undefined;
}

/** A bundler may replace a path such as `process.env.MODE` as a whole, so it is read as a whole. */
function isAmbientPath(node: ts.Expression, scope: Scope): boolean {
  const root = dottedName(node)?.[0];
  // An import is not followed, since a package's variable is no global.
  const declaration = root && scope.resolver.checker.getSymbolAtLocation(root)?.valueDeclaration;
  if (declaration === undefined || !ts.isVariableDeclaration(declaration)) return false;
  return declaration.getSourceFile().isDeclarationFile || hasModifier(declaration, ts.ModifierFlags.Ambient);
}

/** The value of `a.b`, where that is a name in its own right rather than a property of a value. */
export function lowerQualifiedName(
  node: ts.AccessExpression,
  name: ts.MemberName | ts.StringLiteralLike,
  scope: Scope,
): Expr | undefined {
  const { resolver, fields, inlining } = scope;
  if (ts.isPrivateIdentifier(name)) return lowerPrivateField(node, name, scope);
  const left = unwrap(node.expression);
  if (fields && left.kind === ts.SyntaxKind.ThisKeyword && inlining.at(-1) === ownerOfThis(left)) {
    return fields.get(name.text) ?? refuse("syntax", node);
  }
  if (!ts.isIdentifier(left) && !ts.isPropertyAccessExpression(left)) return undefined;
  const [owner, member] = [resolver.symbolAt(left), resolver.symbolAt(name)];
  const declaration = member?.valueDeclaration;
  if (owner && owner.flags & ts.SymbolFlags.Enum && declaration && ts.isEnumMember(declaration)) {
    const value = resolver.checker.getConstantValue(declaration);
    if (value !== undefined) return literal(value);
  }
  if (member && owner && owner.flags & NAMESPACE && !(member.flags & ts.SymbolFlags.EnumMember)) {
    return lowerOutside(node, member, scope);
  }
  const constant = standardConstant(resolver.globalName(left), name.text);
  if (constant) return constant;
  return scope.outside === "any" && isAmbientPath(node, scope) ? captureByName(node, scope) : undefined;
}
