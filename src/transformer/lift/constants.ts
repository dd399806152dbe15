import { ts } from "ts-morph";
import { literal } from "../../runtime/expression/build.ts";
import { BUILTINS } from "../../runtime/expression/builtins/index.ts";
import { compileExpr } from "../../runtime/expression/evaluate.ts";
import type { Call, Expr } from "../../runtime/expression/nodes.ts";
import type { Primitive } from "../../runtime/schema/types.ts";
import { hasModifier, isConst } from "../syntax/nodes.ts";
import type { Resolver } from "../syntax/resolver.ts";
import { lower } from "./expressions.ts";
import { ifLiftable } from "./fallback.ts";
import { assignmentsTo, isNeverMutated, withoutFreeze } from "./mutation.ts";
import type { Scope } from "./scope.ts";

const UNKNOWN = Symbol("unknown");

function allValues(exprs: readonly Expr[]): unknown[] | typeof UNKNOWN {
  const values = exprs.map(valueOfLiterals);
  return values.includes(UNKNOWN) ? UNKNOWN : values;
}

function valueOfLiterals(expr: Expr): unknown {
  if (expr.kind === "literal" || expr.kind === "constant") return expr.value;
  if (expr.kind === "array") return allValues(expr.items);
  if (expr.kind !== "object" || expr.class || expr.entries.some(({ name }) => name === undefined)) return UNKNOWN;
  const values = allValues(expr.entries.map(({ value }) => value));
  if (values === UNKNOWN) return UNKNOWN;
  return Object.fromEntries(expr.entries.map(({ name }, index) => [name, values[index]]));
}

/** The array or object that `expr` builds, if it is made of nothing but literals. */
export function literalObject(expr: Expr): object | undefined {
  const value = valueOfLiterals(expr);
  return typeof value === "object" && value !== null ? value : undefined;
}

/** An operator on literals, worked out. Functions are left, as their results can depend on the machine. */
export function foldOperator(expr: Call): Expr | undefined {
  const isOperator = ["infix", "prefix", "template"].includes(BUILTINS[expr.name].form.kind);
  if (!isOperator || !expr.args.every(({ kind }) => kind === "literal")) return undefined;
  try {
    return literal(compileExpr(expr)() as Primitive);
  } catch {
    return undefined;
  }
}

/** A property of an inlined constant, so that the rest of the constant need not be written out. */
export function foldProperty(of: Expr, name: string): Expr | undefined {
  if (of.kind !== "constant" || !Object.hasOwn(of.value, name)) return undefined;
  const value: unknown = Reflect.get(of.value, name);
  return typeof value === "object" && value !== null ? { kind: "constant", value } : literal(value as Primitive);
}

function fixedInitializer(declaration: ts.Declaration, resolver: Resolver): ts.Expression | undefined {
  if (ts.isPropertyDeclaration(declaration)) {
    const isFixed =
      hasModifier(declaration, ts.ModifierFlags.Readonly) && resolver.isPrimitive(resolver.typeOf(declaration));
    return isFixed ? declaration.initializer : undefined;
  }
  if (!ts.isVariableDeclaration(declaration)) return undefined;
  const { name, initializer } = declaration;
  if (initializer === undefined || !ts.isIdentifier(name)) return undefined;
  const isLet = (ts.getCombinedNodeFlags(declaration) & ts.NodeFlags.Let) !== 0;
  const isOwnLet =
    isLet && ts.isExternalModule(name.getSourceFile()) && !hasModifier(declaration, ts.ModifierFlags.Export);
  const isFixed = isConst(declaration) || (isOwnLet && assignmentsTo(name, resolver).length === 0);
  return isFixed && isNeverMutated(name, resolver) ? withoutFreeze(initializer, resolver) : undefined;
}

/** The value of a variable, if it is the same whenever and wherever it is computed, and nothing can change it. */
export function inlineConstant(symbol: ts.Symbol, scope: Scope): Expr | undefined {
  const { resolver, inlining } = scope;
  const declaration = symbol.valueDeclaration;
  const initializer = declaration && fixedInitializer(declaration, resolver);
  if (declaration === undefined || initializer === undefined || inlining.includes(declaration)) return undefined;
  const inner: Scope = { ...scope, bindings: new Map(), inlining: [...inlining, declaration], outside: "constant" };
  const expr = ifLiftable(() => lower(initializer, inner));
  const value = expr && literalObject(expr);
  return value ? { kind: "constant", value } : expr;
}
