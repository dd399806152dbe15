import { ts } from "ts-morph";
import { call, logical } from "../../runtime/expression/build.ts";
import type { Expr } from "../../runtime/expression/nodes.ts";
import { unwrap } from "../syntax/nodes.ts";
import { lower } from "./expressions.ts";
import { ifLiftable } from "./fallback.ts";
import { andThen, branch, exitsOf, type Flow, goesOn, returning, toExpr } from "./flow.ts";
import { isLogical } from "./operators.ts";
import type { Scope } from "./scope.ts";
import { lowerStatement, lowerStatements } from "./statements.ts";

/** A test whose outcome is known by the time that the closure is called. */
export interface SettledTest {
  readonly node: ts.Expression;
  readonly outcome: "true" | "false" | "null";
}

const GOES_RIGHT = { "&&": "true", "||": "false", "??": "null" } as const;

/**
 * Lifts the tests that a function makes before its first construct that cannot be lifted. Where they do not settle
 * the result, `closure` calls the function itself, which is right because all that came before has no side effects.
 */
export class Splitter {
  readonly settled: SettledTest[] = [];
  /** Whether any row can get its result without the closure. */
  savesCalls = false;
  readonly #closure: Expr;

  constructor(closure: Expr) {
    this.#closure = closure;
  }

  body(body: ts.ConciseBody, scope: Scope): Flow {
    return ts.isBlock(body) ? this.#statements(body.statements, scope) : returning(this.#expression(body, scope));
  }

  #settle(node: ts.Expression, outcome: SettledTest["outcome"]): void {
    this.settled.push({ node, outcome });
    this.savesCalls = true;
  }

  #statements([first, ...rest]: readonly ts.Statement[], scope: Scope): Flow {
    if (first === undefined) return returning(this.#closure);
    if (ts.isBlock(first)) return this.#statements([...first.statements, ...rest], scope);
    if (ts.isReturnStatement(first) && first.expression) return returning(this.#expression(first.expression, scope));
    const guarded = ts.isIfStatement(first) ? this.#guard(first, rest, scope) : undefined;
    if (guarded) return guarded;
    const flow = ifLiftable(() => lowerStatement(first, scope));
    if (flow === undefined) return returning(this.#closure);
    this.savesCalls ||= exitsOf(flow).some((exit) => exit.kind === "return");
    return andThen(flow, (after) => this.#statements(rest, after));
  }

  /** An `if` of which one side returns without the closure. */
  #guard(node: ts.IfStatement, rest: readonly ts.Statement[], scope: Scope): Flow | undefined {
    const test = ifLiftable(() => lower(node.expression, scope));
    if (test === undefined) return undefined;
    const otherwise = node.elseStatement ? [node.elseStatement, ...rest] : rest;
    const yes = ifLiftable(() => lowerStatement(node.thenStatement, scope));
    if (yes && goesOn(yes)) return undefined;
    const no = yes ? undefined : ifLiftable(() => lowerStatements(otherwise, scope));
    if (yes === undefined && no === undefined) return undefined;
    this.#settle(node.expression, yes ? "false" : "true");
    return choose(
      test,
      yes ?? this.#statements([node.thenStatement, ...rest], scope),
      no ?? this.#statements(otherwise, scope),
    );
  }

  #expression(expression: ts.Expression, scope: Scope): Expr {
    const node = unwrap(expression);
    if (ts.isConditionalExpression(node)) return this.#conditional(node, scope);
    const operator = ts.isBinaryExpression(node) ? node.operatorToken.getText() : "";
    if (!isLogical(operator)) return this.#closure;
    // `a && b && c` is `(a && b) && c`, so the longest run of tests that can be lifted is down the left side.
    for (let chain = node; ts.isBinaryExpression(chain) && chain.operatorToken.getText() === operator; ) {
      const { left, right } = chain;
      const test = ifLiftable(() => lower(left, scope));
      if (test) {
        this.#settle(left, GOES_RIGHT[operator]);
        return logical(operator, test, chain === node ? this.#expression(right, scope) : this.#closure);
      }
      chain = unwrap(left);
    }
    return this.#closure;
  }

  #conditional({ condition, whenTrue, whenFalse }: ts.ConditionalExpression, scope: Scope): Expr {
    const [test, yes, no] = [condition, whenTrue, whenFalse].map((part) => ifLiftable(() => lower(part, scope)));
    if (test === undefined || (yes === undefined) === (no === undefined)) return this.#closure;
    this.#settle(condition, yes ? "false" : "true");
    const sides = [yes ?? this.#expression(whenTrue, scope), no ?? this.#expression(whenFalse, scope)];
    return toExpr(choose(test, returning(sides[0]), returning(sides[1])));
  }
}

/** A branch, written with `&&` where one side is `false`, so that a filter can send the test into its scan. */
function choose(test: Expr, yes: Flow, no: Flow): Flow {
  const isFalse = (flow: Flow): boolean =>
    flow.kind === "return" && flow.value.kind === "literal" && flow.value.value === false;
  if (isFalse(yes)) return returning(logical("&&", call("!", test), toExpr(no)));
  return isFalse(no) ? returning(logical("&&", call("Boolean", test), toExpr(yes))) : branch(test, yes, no);
}
