import { call, conditional, literal, logical, variable } from "../../expression/build.ts";
import type { Expr } from "../../expression/nodes.ts";
import { someNode } from "../../expression/traverse.ts";
import { BOOLEAN, orAbsent } from "../../schema/build.ts";
import { expect, invoke, isAbsent, nullForUndefined, type Term } from "./term.ts";

/** An expression that is truthy for the rows where `term` is true. */
export function testOf(user: string, term: Term): Expr {
  return expect("a boolean", user, term).test ?? term.value;
}

/** Only conversions throw in the DSL. */
function converts(expr: Expr): boolean {
  return someNode(
    expr,
    (node) => node.kind === "store" || (node.kind === "call" && /^sql\.to|^BigInt$/.test(node.name)),
  );
}

/** SQL's three-valued operator, which, like JavaScript's, lets the left operand guard the right. */
function threeValued(name: "and" | "or", left: Expr, right: Expr): Expr {
  if (!converts(right)) return call(`sql.${name}`, left, right);
  const [first, decisive] = [variable(name), literal(name === "or")];
  const body = conditional(call("===", first, decisive), decisive, call(`sql.${name}`, first, right));
  return { kind: "let", name, value: left, body };
}

function connect(name: "and" | "or", operator: "&&" | "||", left: Term, right: Term): Term {
  const test = logical(operator, testOf(name, left), testOf(name, right));
  const value = left.type.absent
    ? threeValued(name, left.value, right.value)
    : logical(operator, left.value, nullForUndefined(right).value);
  return { value, test, type: left.type.absent || right.type.absent ? orAbsent(BOOLEAN, "null") : BOOLEAN };
}

export const and = (left: Term, right: Term): Term => connect("and", "&&", left, right);
export const or = (left: Term, right: Term): Term => connect("or", "||", left, right);
export const not = (term: Term): Term => invoke("!", expect("a boolean", "not", term));
export const isNullTest = (term: Term): Term => ({ value: isAbsent(term), type: BOOLEAN });

export function isNotNullTest(term: Term): Term {
  const { absent } = term.type;
  const value = call(absent === "both" ? "!=" : "!==", term.value, literal(absent === "undefined" ? undefined : null));
  return { value, type: BOOLEAN };
}
