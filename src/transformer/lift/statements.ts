import { ts } from "ts-morph";
import { call, literal, logical } from "../../runtime/expression/build.ts";
import { ERROR_CLASSES } from "../../runtime/expression/builtins/errors.ts";
import type { Expr } from "../../runtime/expression/nodes.ts";
import {
  enclosingFunction,
  isAccess,
  isAssignment,
  isConst,
  isFunctionLiteral,
  isIncrement,
  unwrap,
} from "../syntax/nodes.ts";
import { lower } from "./expressions.ts";
import { refuse } from "./fallback.ts";
import { andThen, branch, type Flow, hold, mapExits, next, returning } from "./flow.ts";
import { changeArray, deleteProperty, refuseWrite, setProperty } from "./local-writes.ts";
import { callAt, combine } from "./operators.ts";
import { bindPattern } from "./patterns.ts";
import type { Scope } from "./scope.ts";

const { SyntaxKind } = ts;

/** Lowers `items` in order, each where the one before it goes on. */
export function inTurn<T>(items: readonly T[], scope: Scope, lowerOne: (item: T, scope: Scope) => Flow): Flow {
  const from = (index: number, current: Scope): Flow => {
    if (index === items.length) return next(current);
    const flow = lowerOne(items[index], current);
    return index === items.length - 1 ? flow : andThen(flow, (after) => from(index + 1, after));
  };
  return from(0, scope);
}

export function lowerStatements(statements: readonly ts.Statement[], scope: Scope): Flow {
  return inTurn(statements, scope, lowerStatement);
}

function declare(node: ts.VariableDeclaration, scope: Scope): Flow {
  const kind = ts.getCombinedNodeFlags(node) & ts.NodeFlags.BlockScoped;
  if (kind & ts.NodeFlags.Using) refuse("syntax", node, "`using`");
  const { initializer, name } = node;
  if (initializer === undefined) {
    const symbol = scope.resolver.symbolAt(name);
    const isRedeclaredVar = kind === ts.NodeFlags.None && symbol?.valueDeclaration !== node;
    return isRedeclaredVar ? next(scope) : bindPattern(name, literal(undefined), scope);
  }
  // A local function is inlined where it is called.
  if (isConst(node) && isFunctionLiteral(unwrap(initializer))) return next(scope);
  return bindPattern(name, lower(initializer, scope), scope);
}

function assign(node: ts.Expression, target: ts.Expression, scope: Scope, value: (old: Expr) => Expr): Flow {
  const name = unwrap(target);
  if (ts.isArrayLiteralExpression(name) || ts.isObjectLiteralExpression(name)) {
    refuse("syntax", node, "assignment to a pattern");
  }
  if (isAccess(name)) return setProperty(node, name, scope, value);
  if (!ts.isIdentifier(name)) refuse("sideEffect", node);
  const symbol = scope.resolver.symbolAt(name);
  const declaration = symbol?.valueDeclaration;
  if (!symbol || !declaration || enclosingFunction(declaration) !== scope.inlining.at(-1))
    refuseWrite(node, name, scope);
  // This refuses a variable that is not declared yet, or that holds a function.
  const old = lower(name, scope);
  return bindPattern(name, value(old), scope);
}

function perform(expression: ts.Expression, scope: Scope): Flow {
  const node = unwrap(expression);
  if (isIncrement(node)) {
    const { resolver, lifting } = scope;
    const isBig = resolver.typeOf(node).flags & ts.TypeFlags.BigIntLike;
    // Subtraction makes a number of its operand, as `++` does and `+` does not.
    const step = node.operator === SyntaxKind.PlusPlusToken ? -1 : 1;
    const amount = literal(isBig ? BigInt(step) : step);
    return assign(node, node.operand, scope, (old) => lifting.locate(call("-", old, amount), node));
  }
  if (ts.isDeleteExpression(node)) return deleteProperty(node, scope);
  const changed = ts.isCallExpression(node) ? changeArray(node, scope) : undefined;
  if (changed) return changed;
  if (!isAssignment(node)) return hold(lower(node, scope), "unused", scope, () => next(scope));
  const operator = node.operatorToken.getText().slice(0, -1);
  // Where it does not assign, it must not make the key either.
  if (operator === "&&" && isAccess(unwrap(node.left))) refuseWrite(node, node.left, scope);
  return assign(node, node.left, scope, (old) =>
    operator === "" ? lower(node.right, scope) : combine(operator, old, lower(node.right, scope), node, scope),
  );
}

function lowerSwitch({ expression, caseBlock: { clauses } }: ts.SwitchStatement, scope: Scope): Flow {
  const enter = (index: number): Flow =>
    lowerStatements(
      clauses.slice(index).flatMap((clause) => clause.statements),
      scope,
    );
  const choose = (subject: Expr, index: number, earlier?: Expr): Flow => {
    const clause = clauses.at(index);
    if (clause === undefined) {
      const fallback = clauses.findIndex(ts.isDefaultClause);
      return fallback < 0 ? next(scope) : enter(fallback);
    }
    if (!ts.isCaseClause(clause)) return choose(subject, index + 1);
    const matches = call("===", subject, lower(clause.expression, scope));
    const test = earlier ? logical("||", earlier, matches) : matches;
    const sharesBody = clause.statements.length === 0 && clauses.at(index + 1)?.kind === SyntaxKind.CaseClause;
    return sharesBody ? choose(subject, index + 1, test) : branch(test, enter(index), choose(subject, index + 1));
  };
  const flow = hold(lower(expression, scope), "subject", scope, (subject) => choose(subject, 0));
  return mapExits(flow, (exit) => (exit.kind === "break" ? next(exit.scope) : exit));
}

function lowerThrow(node: ts.ThrowStatement, scope: Scope): Flow {
  const error = unwrap(node.expression);
  const isMade = ts.isNewExpression(error) || ts.isCallExpression(error);
  const name = isMade ? scope.resolver.globalName(error.expression) : undefined;
  const args = (isMade && error.arguments) || [];
  if (name === undefined || !Object.hasOwn(ERROR_CLASSES, name) || args.length > 1) {
    refuse("syntax", node, "`throw` of anything but a standard error with a message");
  }
  return returning(callAt(node, scope, "throw", [literal(name), ...args.map((arg) => lower(arg, scope))]));
}

const nothing = (_: ts.Node, scope: Scope): Flow => next(scope);
const refusing = (subject: string) => (node: ts.Node) => refuse("syntax", node, subject);

const STATEMENTS: Partial<Record<ts.SyntaxKind, (node: never, scope: Scope) => Flow>> = {
  [SyntaxKind.Block]: (node: ts.Block, scope) => lowerStatements(node.statements, scope),
  [SyntaxKind.VariableStatement]: (node: ts.VariableStatement, scope) =>
    inTurn(node.declarationList.declarations, scope, declare),
  [SyntaxKind.ExpressionStatement]: (node: ts.ExpressionStatement, scope) => perform(node.expression, scope),
  [SyntaxKind.ReturnStatement]: ({ expression }: ts.ReturnStatement, scope) =>
    returning(expression ? lower(expression, scope) : literal(undefined)),
  [SyntaxKind.IfStatement]: ({ expression, thenStatement, elseStatement }: ts.IfStatement, scope) =>
    branch(
      lower(expression, scope),
      lowerStatement(thenStatement, scope),
      elseStatement ? lowerStatement(elseStatement, scope) : next(scope),
    ),
  [SyntaxKind.SwitchStatement]: lowerSwitch,
  // Loops and labels are refused, so this can only leave a `switch`.
  [SyntaxKind.BreakStatement]: (_, scope) => ({ kind: "break", scope }),
  [SyntaxKind.EmptyStatement]: nothing,
  [SyntaxKind.FunctionDeclaration]: nothing,
  [SyntaxKind.InterfaceDeclaration]: nothing,
  [SyntaxKind.TypeAliasDeclaration]: nothing,
  [SyntaxKind.ForStatement]: refusing("a `for` loop"),
  [SyntaxKind.ForOfStatement]: refusing("a `for` loop"),
  [SyntaxKind.ForInStatement]: refusing("a `for` loop"),
  [SyntaxKind.WhileStatement]: refusing("a `while` loop"),
  [SyntaxKind.DoStatement]: refusing("a `do` loop"),
  [SyntaxKind.TryStatement]: refusing("`try`"),
  [SyntaxKind.ThrowStatement]: lowerThrow,
};

export function lowerStatement(node: ts.Statement, scope: Scope): Flow {
  scope.lifting.spend(1);
  return (STATEMENTS[node.kind] ?? refuse("syntax", node))(node as never, scope);
}

/** The flow of a function's body, where falling off the end goes on. */
export function lowerBody(body: ts.ConciseBody, scope: Scope): Flow {
  return ts.isBlock(body) ? lowerStatements(body.statements, scope) : returning(lower(body, scope));
}
