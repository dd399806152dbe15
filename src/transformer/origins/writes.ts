import { ts } from "ts-morph";
import { descendants, isAccess, isAssignment, isIncrement, MUTATOR, unwrap } from "../syntax/nodes.ts";
import type { Resolver } from "../syntax/resolver.ts";
import { enter, functionAt, standardName } from "./calls.ts";
import { mayBeArgument } from "./trace.ts";
import { type CallFrame, rootFrame, Tracer } from "./tracer.ts";

/** The object that `node` changes in place, if it changes one. */
function objectChanged(node: ts.Node, resolver: Resolver): ts.Expression | undefined {
  if (ts.isCallExpression(node)) {
    const name = standardName(node, resolver) ?? "";
    if (name === "Object.assign") return node.arguments[0];
    return MUTATOR.test(name) ? (unwrap(node.expression) as ts.AccessExpression).expression : undefined;
  }
  const target = isAssignment(node)
    ? node.left
    : isIncrement(node)
      ? node.operand
      : ts.isDeleteExpression(node) && node.expression;
  const written = target && unwrap(target);
  return written && isAccess(written) ? written.expression : undefined;
}

function changesArgumentIn(frame: CallFrame, tracer: Tracer): boolean {
  for (const node of descendants(frame.fn.body)) {
    const changed = objectChanged(node, tracer.resolver);
    if (changed && mayBeArgument(tracer.trace(changed, frame))) return true;
    if (!ts.isCallExpression(node) || functionAt(node.expression, tracer.resolver) === undefined) continue;
    const args = node.arguments.map((arg) => tracer.trace(arg, frame));
    const called = args.some(mayBeArgument) ? enter(node.expression, args, frame, tracer) : undefined;
    if (called && changesArgumentIn(called, tracer)) return true;
  }
  return false;
}

/** Whether the text of the function `passed`, or of a helper, changes a part of an argument in place. */
export function changesArgument(passed: ts.Node, resolver: Resolver): boolean {
  const fn = functionAt(passed, resolver);
  return fn !== undefined && changesArgumentIn(rootFrame(fn), new Tracer(resolver));
}
