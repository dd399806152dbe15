import type { ts } from "ts-morph";
import { printExpr } from "../../runtime/expression/print.ts";
import { type FileContext, RUNTIME } from "../context.ts";
import { errorAt } from "../diagnostics/entry.ts";
import { CALL_ERRORS, FALLBACKS } from "../diagnostics/lambdas.ts";
import { closureOnly, type Lifted, liftFunction } from "../lift/index.ts";
import { printTree } from "../lift/print-tree.ts";
import { positionOf } from "../syntax/positions.ts";
import { argumentsOffered, functionsPassed, insideOpaque, type Passed } from "./passed.ts";
import { slotsFor, type TaggedCall } from "./recognize.ts";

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

function report(node: ts.Node, { status, tree, reason, fallback }: Lifted, method: string, file: FileContext): void {
  const expression = status === "opaque" ? {} : { expression: printExpr(tree.body) };
  file.lambdas.push({
    ...positionOf(node),
    method,
    status,
    portable: status === "lifted",
    ...expression,
    ...(reason && { reason }),
  });
  if (status !== "lifted" && givesPromise(node, file)) {
    file.diagnostics.push(errorAt(node, CALL_ERRORS.asyncFunction, `\`${method}\``));
  } else if (fallback) {
    const { code, remedy } = FALLBACKS[fallback.cause];
    const what = `${status === "partial" ? "Part of the" : "The"} function given to \`${method}\``;
    file.diagnostics.push({
      ...positionOf(fallback.placeIn(node)),
      code,
      severity: file.strict ? "error" : "note",
      message: `${what} runs as a closure: ${reason}`,
      remedy: `${remedy} To keep the closure, wrap the function in \`opaque(...)\`.`,
    });
  }
}

/** Gives a tree to each function that is passed for a parameter tagged `lift`, or a site if it is tagged `locate`. */
export function liftArguments(call: TaggedCall, file: FileContext): void {
  const { resolver } = file;
  for (const slot of slotsFor(call, "lift", "locate")) {
    for (const passed of functionsPassed(slot, resolver)) {
      const request = { node: passed.node, offered: argumentsOffered(slot, resolver), file };
      if (slot.action === "locate") {
        wrap(passed, closureOnly(request, undefined, `\`${call.method}\` takes a closure`), file);
        continue;
      }
      const marked = insideOpaque(passed.node, resolver);
      const lifted = marked ? closureOnly(request, marked, "it is wrapped in `opaque`") : liftFunction(request);
      wrap(passed, lifted, file);
      report(passed.node, lifted, call.method, file);
    }
  }
}
