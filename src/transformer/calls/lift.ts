import type { ts } from "ts-morph";
import type { LambdaTree } from "../../runtime/expression/lambda.ts";
import type { Expr } from "../../runtime/expression/nodes.ts";
import { printExpr, printSite } from "../../runtime/expression/print.ts";
import { mapChildren } from "../../runtime/expression/traverse.ts";
import { type FileContext, RUNTIME } from "../context.ts";
import { errorAt } from "../diagnostics/entry.ts";
import { CALL_ERRORS, FALLBACKS } from "../diagnostics/lambdas.ts";
import { NOT_SHIPPED } from "../diagnostics/obstacles.ts";
import type { Fallback } from "../lift/fallback.ts";
import { closureOnly, type Lifted, liftFunction } from "../lift/index.ts";
import { printTree } from "../lift/print-tree.ts";
import { type Candidate, portabilityOf } from "../portable/index.ts";
import type { Diagnostic, FunctionVerdict, Obstacle } from "../result.ts";
import { contains } from "../syntax/nodes.ts";
import { positionOf, siteAt } from "../syntax/positions.ts";
import { functionsPassed, insideMark, type Passed, rolesOffered } from "./passed.ts";
import { type Slot, slotsFor, type TaggedCall } from "./recognize.ts";

type Note = Omit<Diagnostic, "severity">;

const IS_REMAINDER = `${RUNTIME}_remainder`;

function wrap({ node, reach }: Passed, { tree, settled }: Lifted, file: FileContext): void {
  if (reach === "hidden") return;
  const { code, references } = printTree(tree);
  const around = (target: ts.Node, before: string, after: string): void => {
    file.edits.push({ kind: "wrap", start: target.getStart(), end: target.end, before, after, references });
  };
  if (reach !== "direct") {
    around(reach.literal, `${RUNTIME}.lambdaIn(`, `, ${JSON.stringify(reach.name)}, ${code})`);
  } else if (settled.length === 0) {
    around(node, `${RUNTIME}.lambda(`, `, ${code})`);
  } else {
    for (const test of settled) around(test.node, `(${IS_REMAINDER} ? ${test.outcome} : (`, "))");
    around(node, `${RUNTIME}.partialLambda((${IS_REMAINDER}) => `, `, ${code})`);
  }
}

function givesPromise(node: ts.Node, { resolver }: FileContext): boolean {
  const signatures = resolver.signaturesOf(resolver.typeOf(node));
  return signatures.some((signature) => resolver.isPromise(signature.getReturnType()));
}

/** The verdict on a function that is not lifted, and its tree with the form that other threads load. */
function withPortability(lifted: Lifted, candidate: Candidate, file: FileContext): [Lifted, Obstacle | undefined] {
  const { source, obstacle, reads } = portabilityOf(candidate, file);
  const takesRows = candidate.roles.includes("rows");
  // The lifter's own search for reads stops at a loop's variable or a callback.
  const withReads = (expr: Expr): Expr => {
    if (expr.kind !== "closure") return mapChildren(expr, withReads);
    const known = expr.args.map((_, index) => expr.reads?.[index] ?? reads[index]);
    return known.some((paths, index) => paths !== expr.reads?.[index] && paths?.length)
      ? { ...expr, reads: known }
      : expr;
  };
  const tree: LambdaTree = {
    ...lifted.tree,
    ...(takesRows ? { itemReads: reads } : { body: withReads(lifted.tree.body) }),
    ...(source && { portable: source }),
    ...(obstacle && { pinned: { reason: obstacle.reason, at: siteAt(obstacle, file.root) } }),
  };
  return [{ ...lifted, tree }, obstacle];
}

function noteOn(node: ts.Node, { status, reason }: Lifted, fallback: Fallback, verdict: FunctionVerdict): Note {
  const { code, remedy } = FALLBACKS[fallback.cause];
  const what = `${status === "partial" ? "Part of the" : "The"} function given to \`${verdict.method}\``;
  const accept = verdict.portable
    ? "It runs on all threads as it is; to accept that, wrap the function in `pure(...)`."
    : "To keep the closure, wrap the function in `opaque(...)`, or in `pure(...)` if it has no effects.";
  return {
    ...positionOf(fallback.placeIn(node)),
    code,
    message: `${what} runs as a closure: ${reason}`,
    remedy: `${remedy} ${accept}`,
  };
}

function notShipped(node: ts.Node, obstacle: Obstacle, root: string): Note {
  return {
    ...positionOf(node),
    code: NOT_SHIPPED.code,
    message: NOT_SHIPPED.message(`${obstacle.reason} (${printSite(siteAt(obstacle, root))})`),
    remedy: `${obstacle.remedy} ${NOT_SHIPPED.remedy}`,
  };
}

function report(node: ts.Node, lifted: Lifted, verdict: FunctionVerdict, slot: Slot, file: FileContext): void {
  const { status, tree, reason, fallback } = lifted;
  const note = (found: Note): void =>
    void file.diagnostics.push({ ...found, severity: file.strict ? "error" : "note" });
  if (slot.action === "locate") file.functions.push(verdict);
  else {
    const expression = status === "opaque" ? {} : { expression: printExpr(tree.body) };
    file.lambdas.push({ ...verdict, status, ...expression, ...(reason && { reason }) });
  }
  if (slot.action === "lift" && status !== "lifted" && givesPromise(node, file)) {
    file.diagnostics.push(errorAt(node, CALL_ERRORS.asyncFunction, `\`${verdict.method}\``));
  } else if (verdict.pure && verdict.pinned) note(notShipped(node, verdict.pinned, file.root));
  else if (fallback && !verdict.pure) note(noteOn(node, lifted, fallback, verdict));
}

function liftArgument(passed: Passed, slot: Slot, method: string, file: FileContext): void {
  const { resolver } = file;
  const [opaque, pure] = (["opaque", "pure"] as const).map((mark) => insideMark(mark, passed.node, resolver));
  const roles = rolesOffered(slot, resolver);
  // `pure` returns its argument, so what is written inside it here is what the call passes.
  const target = pure && passed.reach === "direct" && contains(passed.node, pure) ? { ...passed, node: pure } : passed;
  const request = { node: target.node, offered: roles.length, file };
  let lifted: Lifted;
  if (slot.action === "locate") lifted = closureOnly(request, undefined, `\`${method}\` takes a closure`);
  else if (opaque) lifted = closureOnly(request, opaque, "it is wrapped in `opaque`");
  else if (pure && target === passed) lifted = closureOnly(request, undefined, "it is wrapped in `pure`");
  else lifted = liftFunction(request);

  let obstacle: Obstacle | undefined;
  if (lifted.status !== "lifted") {
    const mark = opaque ? "opaque" : pure && "pure";
    const candidate = {
      site: target.node,
      node: opaque ?? pure ?? passed.node,
      roles,
      mark,
      settled: lifted.settled,
    } as const;
    [lifted, obstacle] = withPortability(lifted, candidate, file);
  }
  wrap(target, lifted, file);
  const verdict: FunctionVerdict = {
    ...positionOf(passed.node),
    method,
    portable: obstacle === undefined,
    ...(pure && { pure: true }),
    ...(obstacle && { pinned: obstacle }),
  };
  report(passed.node, lifted, verdict, slot, file);
}

/** Gives a tree to each function that is passed for a parameter tagged `lift` or `locate`. Only the first is lifted. */
export function liftArguments(call: TaggedCall, file: FileContext): void {
  for (const slot of slotsFor(call, "lift", "locate")) {
    for (const passed of functionsPassed(slot, file.resolver)) liftArgument(passed, slot, call.method, file);
  }
}
