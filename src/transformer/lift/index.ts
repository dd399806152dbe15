import { ts } from "ts-morph";
import { variable } from "../../runtime/expression/build.ts";
import type { LambdaTree } from "../../runtime/expression/lambda.ts";
import type { Closure, Expr } from "../../runtime/expression/nodes.ts";
import { mapChildren } from "../../runtime/expression/traverse.ts";
import type { FileContext } from "../context.ts";
import { describeFailure } from "../diagnostics/entry.ts";
import type { LambdaVerdict } from "../result.ts";
import { type FunctionNode, unwrap } from "../syntax/nodes.ts";
import { resolveCallable } from "./callables.ts";
import { attempt, Fallback, ifLiftable } from "./fallback.ts";
import { inline, parameterNames } from "./inline.ts";
import { hidesItsReads, readsOf } from "./reads.ts";
import { type Callable, rootScope, type Scope } from "./scope.ts";
import { type SettledTest, Splitter } from "./split.ts";

export interface Lifted {
  readonly status: LambdaVerdict["status"];
  readonly tree: LambdaTree;
  /** The tests in the function's own text that its closure is to skip. */
  readonly settled: readonly SettledTest[];
  readonly reason?: string;
  /** Absent if nothing fell back, or if the author asked for a closure. */
  readonly fallback?: Fallback;
}

/** The function that `node` passes, which will be called with `offered` arguments. */
export interface Request {
  readonly node: ts.Node;
  readonly offered: number;
  readonly file: FileContext;
}

function callableOf(node: ts.Node, scope: Scope): Callable {
  if (ts.isMethodDeclaration(node)) return { kind: "source", node: node as FunctionNode, scope };
  return resolveCallable(node as ts.Expression, scope);
}

/** A function whose every use of its arguments can be seen. */
function readable(node: ts.Node | undefined, scope: Scope): Extract<Callable, { kind: "source" }> | undefined {
  const callable = node && ifLiftable(() => callableOf(node, scope));
  return callable?.kind === "source" && !hidesItsReads(callable.node) ? callable : undefined;
}

function nameParameters(callable: Callable | undefined, offered: number, scope: Scope): Expr[] {
  scope.lifting.parameters = parameterNames(callable, offered, scope);
  return scope.lifting.parameters.map(variable);
}

function treeOf(body: Expr, { lifting }: Scope): LambdaTree {
  return { at: lifting.site, parameters: lifting.parameters, body };
}

/** A call of the lambda's own function, which `lambda` fills in at run time. */
function closureOf(args: readonly Expr[], reason: string, reads?: Closure["reads"]): Expr {
  const closure: Omit<Closure, "fn"> = { kind: "closure", args, reason };
  return (reads?.some((paths) => paths !== undefined) ? { ...closure, reads } : closure) as Closure;
}

/** A tree that only calls the function. `source` is the code that this runs, where that is known. */
export function closureOnly({ node, offered, file }: Request, source: ts.Node | undefined, reason: string): Lifted {
  const scope = rootScope(file, node);
  const callable = readable(source, scope);
  const args = nameParameters(callable, offered, scope);
  const body = closureOf(args, reason, callable && readsOf(callable.node, args.length, [], scope));
  return { status: "opaque", tree: treeOf(body, scope), settled: [], reason };
}

function liftWhole({ node, offered, file }: Request): Lifted {
  const scope = rootScope(file, node);
  const callable = callableOf(node, scope);
  const body = inline(callable, nameParameters(callable, offered, scope), node, scope);
  return { status: "lifted", tree: treeOf(body, scope), settled: [] };
}

function liftPart({ node, offered, file }: Request, reason: string): Lifted | undefined {
  const scope = rootScope(file, node, "stable");
  const callable = readable(node, scope);
  if (callable === undefined) return undefined;
  const args = nameParameters(callable, offered, scope);
  const hole = closureOf(args, reason);
  const splitter = new Splitter(hole);
  const split = ifLiftable(() => inline(callable, args, node, scope, (body, bound) => splitter.body(body, bound)));
  if (split === undefined || !splitter.savesCalls) return undefined;
  // Any other function has callers besides us, perhaps itself, and must make all of its tests for them.
  const isOursAlone = ts.isArrowFunction(callable.node) && unwrap(node as ts.Expression) === callable.node;
  const settled = isOursAlone ? splitter.settled : [];
  const skipped = settled.map((test) => test.node);
  const closure = closureOf(args, reason, readsOf(callable.node, args.length, skipped, scope));
  const fill = (expr: Expr): Expr => (expr === hole ? closure : mapChildren(expr, fill));
  return { status: "partial", tree: treeOf(fill(split), scope), settled, reason };
}

/** Lifts all of a function, or part of it, or none. */
export function liftFunction(request: Request): Lifted {
  const { node, file } = request;
  try {
    const whole = attempt(() => liftWhole(request));
    if (!(whole instanceof Fallback)) return whole;
    const reason = whole.reasonFor(node, file.root);
    return { ...(liftPart(request, reason) ?? closureOnly(request, node, reason)), fallback: whole };
  } catch (error) {
    // The closure is always right, so no fault of ours need stop a build.
    const fallback =
      error instanceof RangeError
        ? new Fallback("tooLarge", node, "the function")
        : new Fallback("internal", node, describeFailure(error));
    return { ...closureOnly(request, undefined, fallback.reasonFor(node, file.root)), fallback };
  }
}
