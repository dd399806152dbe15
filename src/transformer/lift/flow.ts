import { call, conditional, literal, logical, variable } from "../../runtime/expression/build.ts";
import type { Expr } from "../../runtime/expression/nodes.ts";
import { allNodes, someNode } from "../../runtime/expression/traverse.ts";
import { isCallable, type Scope, withBinding } from "./scope.ts";

type Exit =
  { readonly kind: "return"; readonly value: Expr } | { readonly kind: "next" | "break"; readonly scope: Scope };

/**
 * Statements, as a tree of decisions whose leaves are the ways out of them. `repeated` marks a value or a test that was
 * computed before without an error, and so can go if nothing depends on it.
 */
export type Flow =
  | Exit
  | { readonly kind: "let"; readonly name: string; readonly value: Expr; readonly body: Flow; readonly repeated?: true }
  | { readonly kind: "branch"; readonly test: Expr; readonly yes: Flow; readonly no: Flow; readonly repeated?: true };

export type Continuation = (scope: Scope) => Flow;

export const next: Continuation = (scope) => ({ kind: "next", scope });
export const returning = (value: Expr): Flow => ({ kind: "return", value });
export const branch = (test: Expr, yes: Flow, no: Flow): Flow => ({ kind: "branch", test, yes, no });

/** Whether `value` is free to repeat. A column is, and is then plain to see for the optimizer and for a reader. */
function isAtom(value: Expr, { lifting }: Scope): boolean {
  if (value.kind === "field") return value.of.kind === "variable" && lifting.parameters.includes(value.of.name);
  if (value.kind === "constant") return value.value instanceof RegExp;
  return value.kind === "literal" || value.kind === "variable" || value.kind === "capture";
}

/** Evaluates `value` once, here, and gives `use` a name for it. */
export function hold(value: Expr, hint: string, scope: Scope, use: (held: Expr) => Flow): Flow {
  if (isAtom(value, scope)) return use(value);
  const name = scope.lifting.freshName(hint);
  return { kind: "let", name, value, body: use(variable(name)) };
}

export function exitsOf(flow: Flow): Exit[] {
  if (flow.kind === "let") return exitsOf(flow.body);
  return flow.kind === "branch" ? [...exitsOf(flow.yes), ...exitsOf(flow.no)] : [flow];
}

export function mapExits(flow: Flow, replace: (exit: Exit) => Flow): Flow {
  if (flow.kind === "let") return { ...flow, body: mapExits(flow.body, replace) };
  if (flow.kind !== "branch") return replace(flow);
  return { ...flow, yes: mapExits(flow.yes, replace), no: mapExits(flow.no, replace) };
}

const isNext = (exit: Exit): boolean => exit.kind === "next";
const isEarly = (exit: Exit): boolean => exit.kind !== "next";
export const goesOn = (flow: Flow): boolean => exitsOf(flow).some(isNext);

const NOTHING = literal(undefined);
const returned = (exit: Exit): Expr => (exit.kind === "return" ? exit.value : NOTHING);

/** The value of `flow`, where each exit gives `valueAt` it. With `repeated`, the whole of it has run before. */
export function toExpr(flow: Flow, valueAt: (exit: Exit) => Expr = returned, repeated = false): Expr {
  if (flow.kind === "branch") {
    const [yes, no] = [toExpr(flow.yes, valueAt, repeated), toExpr(flow.no, valueAt, repeated)];
    return (repeated || flow.repeated) && yes === no ? yes : conditional(flow.test, yes, no);
  }
  if (flow.kind !== "let") return valueAt(flow);
  const { name, value } = flow;
  const body = toExpr(flow.body, valueAt, repeated);
  const isUse = (node: Expr): boolean => node.kind === "variable" && node.name === name;
  if (isUse(body)) return value;
  return (repeated || flow.repeated) && !someNode(body, isUse) ? body : { kind: "let", name, value, body };
}

/** An expression that is truthy when `flow` returns or breaks. It runs only as much as it takes to know. */
function leavesEarly(flow: Flow): Expr | boolean {
  if (flow.kind === "let") {
    const body = leavesEarly(flow.body);
    return typeof body === "boolean" ? body : toExpr({ ...flow, body: returning(body) });
  }
  if (flow.kind !== "branch") return isEarly(flow);
  const [yes, no] = [leavesEarly(flow.yes), leavesEarly(flow.no)];
  const negated = call("!", flow.test);
  if (typeof yes !== "boolean") {
    if (typeof no !== "boolean") return conditional(flow.test, yes, no);
    return no ? logical("||", negated, yes) : logical("&&", flow.test, yes);
  }
  if (typeof no !== "boolean") return yes ? logical("||", flow.test, no) : logical("&&", negated, no);
  if (yes === no) return yes;
  return yes ? flow.test : negated;
}

/** What is left of `flow` once `leavesEarly` has run, and has shown that it takes one of the `wanted` exits. */
function restrict(flow: Flow, wanted: (exit: Exit) => boolean): Flow {
  if (exitsOf(flow).every(wanted)) return flow;
  if (flow.kind === "let") return { ...flow, repeated: true, body: restrict(flow.body, wanted) };
  if (flow.kind !== "branch") return flow;
  const sides = [flow.yes, flow.no].filter((side) => exitsOf(side).some(wanted)).map((side) => restrict(side, wanted));
  return sides.length === 2 ? { ...flow, repeated: true, yes: sides[0], no: sides[1] } : sides[0];
}

/** Counts a copied expression against the lambda's budget. */
function charged(value: Expr, scope: Scope): Expr {
  scope.lifting.spend(allNodes(value).length);
  return value;
}

/** Joins paths that all go on, with one new name for each variable that they leave with different values. */
function merge(flow: Flow, rest: Continuation): Flow {
  const scopeAt = (exit: Exit): Scope => (exit as { readonly scope: Scope }).scope;
  const scopes = exitsOf(flow).map(scopeAt);
  const shared = [...scopes[0].bindings].filter(([symbol]) => scopes.every(({ bindings }) => bindings.has(symbol)));
  const changed = shared.filter(
    ([symbol, value]) => !isCallable(value) && scopes.some(({ bindings }) => bindings.get(symbol) !== value),
  );
  const assign = (index: number, scope: Scope): Flow => {
    if (index === changed.length) return rest(scope);
    const [symbol] = changed[index];
    const value = toExpr(flow, (exit) => scopeAt(exit).bindings.get(symbol) as Expr, index > 0);
    return hold(charged(value, scope), symbol.name, scope, (held) =>
      assign(index + 1, withBinding(scope, symbol, held)),
    );
  };
  const joined = { ...scopes[0], bindings: new Map(shared) };
  // Paths that change nothing can still throw.
  return changed.length > 0 ? assign(0, joined) : hold(toExpr(flow), "unused", joined, () => rest(joined));
}

/** `flow`, and then `rest` wherever it goes on. `rest` appears once, so that a run of `if`s does not double each time. */
export function andThen(flow: Flow, rest: Continuation): Flow {
  if (flow.kind === "let") return { ...flow, body: andThen(flow.body, rest) };
  if (flow.kind !== "branch") return flow.kind === "next" ? rest(flow.scope) : flow;
  if (!goesOn(flow.yes) || !goesOn(flow.no)) return branch(flow.test, andThen(flow.yes, rest), andThen(flow.no, rest));
  const early = leavesEarly(flow);
  if (typeof early === "boolean") return merge(flow, rest);
  const onward = andThen(restrict(flow, isNext), (scope) => {
    charged(early, scope);
    return rest(scope);
  });
  return branch(early, restrict(flow, isEarly), onward);
}
