import { ts } from "ts-morph";
import { variable } from "../../runtime/expression/build.ts";
import type { LambdaTree } from "../../runtime/expression/lambda.ts";
import type { Closure, Expr } from "../../runtime/expression/nodes.ts";
import { mapChildren } from "../../runtime/expression/traverse.ts";
import type { FileContext } from "../context.ts";
import { describeFailure } from "../diagnostics/entry.ts";
import type { LambdaVerdict } from "../result.ts";
import { type FunctionNode, isFunctionLiteral, unwrap } from "../syntax/nodes.ts";
import { resolveCallable } from "./callables.ts";
import { attempt, Fallback, ifLiftable, refuse } from "./fallback.ts";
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

function callableOf(node: ts.Node, scope: Scope): Callable {
  if (ts.isMethodDeclaration(node)) return { kind: "source", node: node as FunctionNode, scope };
  return resolveCallable(ts.isShorthandPropertyAssignment(node) ? node.name : (node as ts.Expression), scope);
}

/** A function whose every use of its arguments can be seen. */
function readable(node: ts.Node | undefined, scope: Scope): Extract<Callable, { kind: "source" }> | undefined {
  const callable = node && ifLiftable(() => callableOf(node, scope));
  return callable?.kind === "source" && !hidesItsReads(callable.node) ? callable : undefined;
}

function nameParameters(callable: Callable | undefined, offered: number, scope: Scope): readonly string[] {
  scope.lifting.parameters = parameterNames(callable, offered, scope);
  return scope.lifting.parameters;
}

/** A call of the lambda's own function, which `lambda` fills in at run time. */
function closureOf(parameters: readonly string[], reason: string, reads?: Closure["reads"]): Expr {
  const isNarrowed = reads?.some((paths) => paths !== undefined);
  const closure: Omit<Closure, "fn"> = { kind: "closure", args: parameters.map(variable), reason };
  return (isNarrowed ? { ...closure, reads } : closure) as Closure;
}

/** The tree for `node` that only calls it. `source` is the function that it runs, where that is known. */
export function closureOnly(
  node: ts.Node,
  source: ts.Node | undefined,
  offered: number,
  reason: string,
  file: FileContext,
): Lifted {
  const scope = rootScope(file, node);
  const callable = readable(source, scope);
  const parameters = nameParameters(callable, offered, scope);
  const body = closureOf(parameters, reason, callable && readsOf(callable.node, parameters.length, [], scope));
  return { status: "opaque", tree: { at: scope.lifting.site, parameters, body }, settled: [], reason };
}

function liftWhole(node: ts.Node, offered: number, file: FileContext): Lifted {
  const scope = rootScope(file, node);
  const callable = callableOf(node, scope);
  const parameters = nameParameters(callable, offered, scope);
  const body = inline(callable, parameters.map(variable), node, scope);
  return { status: "lifted", tree: { at: scope.lifting.site, parameters, body }, settled: [] };
}

/** A function with a name of its own could call itself, and must then make all of its tests. */
function canSkipTests(node: ts.Node, fn: FunctionNode): boolean {
  return unwrap(node as ts.Expression) === (fn as ts.Node) && isFunctionLiteral(fn) && fn.name === undefined;
}

function liftPart(node: ts.Node, offered: number, reason: string, file: FileContext): Lifted | undefined {
  const scope = rootScope(file, node, "stable");
  const callable = readable(node, scope);
  if (callable === undefined) return undefined;
  const parameters = nameParameters(callable, offered, scope);
  const hole = closureOf(parameters, reason);
  const splitter = new Splitter(hole);
  const split = ifLiftable(() =>
    inline(callable, parameters.map(variable), node, scope, (body, bound) => splitter.body(body, bound)),
  );
  if (split === undefined || !splitter.savesCalls) return undefined;
  const settled = canSkipTests(node, callable.node) ? splitter.settled : [];
  const skipped = settled.map((test) => test.node);
  const closure = closureOf(parameters, reason, readsOf(callable.node, parameters.length, skipped, scope));
  const fill = (expr: Expr): Expr => (expr === hole ? closure : mapChildren(expr, fill));
  return { status: "partial", tree: { at: scope.lifting.site, parameters, body: fill(split) }, settled, reason };
}

function liftAsFarAsPossible(node: ts.Node, isVisible: boolean, offered: number, file: FileContext): Lifted {
  const whole = attempt(() => (isVisible ? liftWhole(node, offered, file) : refuse("unknownFunction", node)));
  if (!(whole instanceof Fallback)) return whole;
  const reason = whole.reasonFor(node, file.root);
  const part = isVisible ? liftPart(node, offered, reason, file) : undefined;
  return { ...(part ?? closureOnly(node, isVisible ? node : undefined, offered, reason, file)), fallback: whole };
}

/** Lifts all, part or none of the function that `node` passes, which is called with `offered` arguments. */
export function liftFunction(node: ts.Node, isVisible: boolean, offered: number, file: FileContext): Lifted {
  try {
    return liftAsFarAsPossible(node, isVisible, offered, file);
  } catch (error) {
    // The closure is always right, so no fault of ours need stop a build.
    const fallback =
      error instanceof RangeError
        ? new Fallback("tooLarge", node, "the function")
        : new Fallback("internal", node, describeFailure(error));
    return { ...closureOnly(node, undefined, offered, fallback.reasonFor(node, file.root), file), fallback };
  }
}
