import type { Primitive } from "../schema/types.ts";
import { literal, variable } from "./build.ts";
import { readCaptured } from "./held-captures.ts";
import type { Call, Capture, Expr, Site } from "./nodes.ts";
import { absenceTest } from "./scope.ts";
import { NeedsClosure, readProperty, snapshot } from "./snapshot.ts";
import { freshName } from "./substitute.ts";
import { mapChildren } from "./traverse.ts";

type Variables = ReadonlyMap<string, Expr>;

/** Constants that still are the user's own objects, with the names that they were reached by. */
const live = new WeakMap<Expr, string>();

function captured(read: () => unknown, path: string): Expr {
  let value: unknown;
  try {
    value = read();
  } catch (error) {
    // A variable that is not yet initialized throws only for the rows that reach it.
    throw error instanceof NeedsClosure ? error : new NeedsClosure(`the captured ${path} cannot be read yet`);
  }
  if (typeof value === "function" || typeof value === "symbol") {
    throw new NeedsClosure(`the captured ${path} is a ${typeof value}`);
  }
  if (typeof value !== "object" || value === null) return literal(value as Primitive);
  const constant: Expr = { kind: "constant", value };
  live.set(constant, path);
  return constant;
}

const isValue = (expr: Expr): expr is Extract<Expr, { kind: "literal" | "constant" }> =>
  expr.kind === "literal" || expr.kind === "constant";

/** Answers the tests that need no look inside an object, which then need not be plain data. */
function decideTest(test: Call): Expr | undefined {
  const [first, second] = test.args;
  if (!test.args.every(isValue) || !isValue(first)) return undefined;
  if (test.name === "!") return literal(!first.value);
  if (test.name === "typeof") return literal(typeof first.value);
  if (test.name === "Boolean") return literal(Boolean(first.value));
  if ((test.name === "===" || test.name === "!==") && isValue(second)) {
    return literal((first.value === second.value) === (test.name === "==="));
  }
  const tested = absenceTest(test);
  return tested && literal((first.value == null) === tested.whenAbsent);
}

function takeProperty(expr: Expr): Expr | undefined {
  if (expr.kind !== "field" && expr.kind !== "index") return undefined;
  const { of } = expr;
  const path = live.get(of);
  const key = expr.kind === "field" ? literal(expr.name) : expr.index;
  if (path === undefined || of.kind !== "constant" || key.kind !== "literal") return undefined;
  const name = String(key.value);
  return captured(() => readProperty(of.value, name, path), `${path}.${name}`);
}

const readCapture = (capture: Capture): Expr => captured(() => readCaptured(capture.read), capture.name);

const LOCATED: ReadonlySet<Expr["kind"]> = new Set(["field", "index", "call", "store", "closure"]);

function read(expr: Expr, variables: Variables, at: Site): Expr {
  const here = (part: Expr): Expr => read(part, variables, at);
  if (expr.kind === "capture") return readCapture(expr);
  if (expr.kind === "variable") return variables.get(expr.name) ?? expr;
  if (expr.kind === "let") {
    const value = here(expr.value);
    const name = freshName(expr.name);
    const body = read(expr.body, new Map(variables).set(expr.name, isValue(value) ? value : variable(name)), at);
    return isValue(value) ? body : { kind: "let", name, value, body };
  }
  if (expr.kind === "function") {
    const parameters = expr.parameters.map(freshName);
    const inner = new Map([
      ...variables,
      ...expr.parameters.map((name, i) => [name, variable(parameters[i])] as const),
    ]);
    return { kind: "function", parameters, body: read(expr.body, inner, at) };
  }
  // What lies behind a guard that fails is never read.
  if (expr.kind === "conditional") {
    const test = here(expr.test);
    if (isValue(test)) return here(test.value ? expr.yes : expr.no);
    return { ...expr, test, yes: here(expr.yes), no: here(expr.no) };
  }
  if (expr.kind === "logical") {
    const left = here(expr.left);
    if (!isValue(left)) return { ...expr, left, right: here(expr.right) };
    return takesRight(expr.operator, left.value) ? here(expr.right) : left;
  }
  const node = mapChildren(expr, here);
  const decided = node.kind === "call" ? decideTest(node) : takeProperty(node);
  return decided ?? (LOCATED.has(node.kind) ? ({ at, ...node } as Expr) : node);
}

export function takesRight(operator: "&&" | "||" | "??", left: unknown): boolean {
  return operator === "??" ? left == null : Boolean(left) === (operator === "&&");
}

/**
 * `body` with its captured values as they are now, its parameters replaced, fresh names for its variables, and a site
 * on every node that can have one. Throws `NeedsClosure` if a value is not plain data.
 */
export function readCaptures(body: Expr, parameters: Variables, at: Site): Expr {
  const snapshots = new Map<object, object>();
  const freeze = (expr: Expr): Expr => {
    const path = live.get(expr);
    if (path === undefined || expr.kind !== "constant") return mapChildren(expr, freeze);
    const value = snapshots.get(expr.value) ?? snapshot(expr.value, path);
    snapshots.set(expr.value, value);
    return { kind: "constant", value };
  };
  return freeze(read(body, parameters, at));
}
