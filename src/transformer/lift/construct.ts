import { ts } from "ts-morph";
import { array, literal } from "../../runtime/expression/build.ts";
import type { Expr } from "../../runtime/expression/nodes.ts";
import type { ClassInfo } from "../../runtime/schema/types.ts";
import { type FunctionNode, hasModifier, isAssignment, isDecorated, keyOf, unwrap } from "../syntax/nodes.ts";
import { quote } from "../syntax/positions.ts";
import { literalObject } from "./constants.ts";
import { lower } from "./expressions.ts";
import { refuse, through } from "./fallback.ts";
import { andThen, type Flow, hold, next, returning, toExpr } from "./flow.ts";
import { onlyReads } from "./mutation.ts";
import { callAt } from "./operators.ts";
import { bindParameters } from "./patterns.ts";
import { ownFieldName } from "./properties.ts";
import type { Scope } from "./scope.ts";
import { standIn } from "./stand-ins.ts";
import { inTurn, lowerStatement } from "./statements.ts";

function newStandard(name: string, node: ts.NewExpression, args: readonly Expr[], scope: Scope): Expr {
  if (name === "Date") return args.length > 0 ? callAt(node, scope, "new Date", args) : refuse("unrepeatable", node);
  // One constant serves every row, so it must not get out to code that could change it.
  const isShareable = scope.outside === "constant" || onlyReads(node, scope.resolver);
  const items = isShareable && args.length <= 1 ? literalObject(args[0] ?? array([])) : undefined;
  if (name === "Set" && Array.isArray(items)) return { kind: "constant", value: new Set(items) };
  if (name === "Map" && Array.isArray(items) && items.every(Array.isArray)) {
    return { kind: "constant", value: new Map(items as [unknown, unknown][]) };
  }
  return refuse("unknownBuiltin", node);
}

/** The class that `expression` names, if its instances are nothing but a prototype and plain fields. */
function plainClass(expression: ts.Expression, { resolver }: Scope): ts.ClassDeclaration {
  const declaration = resolver.symbolAt(unwrap(expression))?.valueDeclaration;
  if (declaration === undefined || !ts.isClassDeclaration(declaration)) refuse("unknownFunction", expression);
  if (declaration.getSourceFile().isDeclarationFile || hasModifier(declaration, ts.ModifierFlags.Ambient)) {
    refuse("noSource", expression);
  }
  const isSpecial = (member: ts.ClassElement): boolean =>
    isDecorated(member) ||
    (!hasModifier(member, ts.ModifierFlags.Static) &&
      (ts.isSetAccessor(member) ||
        ts.isAutoAccessorPropertyDeclaration(member) ||
        (member.name !== undefined && ts.isPrivateIdentifier(member.name))));
  if (isDecorated(declaration) || declaration.members.some(isSpecial)) {
    refuse("constructorLogic", expression, `the class ${quote(expression)}`);
  }
  return declaration;
}

function setField(name: string, value: Expr, scope: Scope): Flow {
  return hold(value, name, scope, (held) => next({ ...scope, fields: new Map(scope.fields).set(name, held) }));
}

function initialize(member: ts.ClassElement, scope: Scope): Flow {
  const { Static, Ambient, Abstract } = ts.ModifierFlags;
  if (!ts.isPropertyDeclaration(member) || hasModifier(member, Static | Ambient | Abstract)) return next(scope);
  const name = keyOf(member.name) ?? refuse("constructorLogic", member);
  if (member.initializer === undefined) {
    // Whether this resets an inherited field depends on the build's `useDefineForClassFields`.
    return scope.fields?.has(name) ? refuse("constructorLogic", member) : setField(name, literal(undefined), scope);
  }
  return setField(name, lower(member.initializer, { ...scope, inlining: [...scope.inlining, member] }), scope);
}

function isSuperCall(statement: ts.Statement): statement is ts.ExpressionStatement & { expression: ts.CallExpression } {
  const call = ts.isExpressionStatement(statement) ? statement.expression : undefined;
  return call !== undefined && ts.isCallExpression(call) && call.expression.kind === ts.SyntaxKind.SuperKeyword;
}

function runStatement(statement: ts.Statement, scope: Scope): Flow {
  if (ts.isVariableStatement(statement)) return lowerStatement(statement, scope);
  const write = ts.isExpressionStatement(statement) && isAssignment(statement.expression) && statement.expression;
  const name = write && write.operatorToken.kind === ts.SyntaxKind.EqualsToken ? ownFieldName(write.left) : undefined;
  if (!write || name === undefined) refuse("constructorLogic", statement, `the constructor, with ${quote(statement)},`);
  return setField(name, lower(write.right, scope), scope);
}

/** Runs a constructor as JavaScript does: the base class, then the fields, then the body. */
function construct(expression: ts.Expression, args: readonly Expr[], outer: Scope): Flow {
  const declaration = plainClass(expression, outer);
  const base = declaration.heritageClauses?.find(({ token }) => token === ts.SyntaxKind.ExtendsKeyword)?.types[0];
  const maker = declaration.members.filter(ts.isConstructorDeclaration).find(({ body }) => body !== undefined);
  if (outer.inlining.includes(declaration)) refuse("recursion", expression);
  const scope: Scope = { ...outer, inlining: [...outer.inlining, declaration, ...(maker ? [maker] : [])] };
  const statements = [...(maker?.body?.statements ?? [])];
  const runBase = (current: Scope): Flow => {
    if (base === undefined) return next(current);
    const first = maker ? statements.shift() : undefined;
    if (maker && (first === undefined || !isSuperCall(first))) refuse("constructorLogic", maker, "the constructor");
    const passed = first && isSuperCall(first) ? first.expression.arguments.map((arg) => lower(arg, current)) : args;
    return andThen(construct(base, passed, current), (after) => next({ ...after, inlining: current.inlining }));
  };
  const copyParameter = ({ name }: ts.ParameterDeclaration, current: Scope): Flow => {
    const value = current.bindings.get(current.resolver.variableOf(name as ts.Identifier) as ts.Symbol);
    return setField(name.getText(), value as Expr, current);
  };
  const properties = maker?.parameters.filter((parameter) => ts.isParameterPropertyDeclaration(parameter, maker)) ?? [];
  const steps: ((current: Scope) => Flow)[] = [
    (current) => (maker ? bindParameters(maker as FunctionNode, args, current) : next(current)),
    runBase,
    (current) => inTurn(properties, current, copyParameter),
    (current) => inTurn(declaration.members, current, initialize),
    (current) => inTurn(statements, current, runStatement),
  ];
  return inTurn(steps, scope, (step, current) => step(current));
}

function classInfoFor(node: ts.NewExpression, { lifting: { file, argument }, resolver }: Scope): ClassInfo {
  const type = resolver.typeOf(node);
  const code = file.encoders.classInfo(file.wrapType(type), file.wrapNode(argument.parent));
  if (code === undefined) refuse("unreachable", node.expression);
  return standIn({ name: type.symbol.name } as ClassInfo, () => code);
}

export function lowerNew(node: ts.NewExpression, scope: Scope): Expr {
  const standard = scope.resolver.globalName(node.expression);
  const args = node.arguments?.map((arg) => lower(arg, scope)) ?? [];
  if (standard !== undefined) return newStandard(standard, node, args, scope);
  const constructed = through(node, () =>
    construct(node.expression, args, { ...scope, fields: new Map(), sharingThis: [] }),
  );
  const info = classInfoFor(node, scope);
  const instance = ({ fields = new Map() }: Scope): Flow =>
    returning({ kind: "object", entries: [...fields].map(([name, value]) => ({ name, value })), class: info });
  return toExpr(andThen(constructed, instance));
}
