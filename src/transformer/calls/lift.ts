import { ts } from "ts-morph";
import { printExpr } from "../../runtime/expression/print.ts";
import { type FileContext, RUNTIME } from "../context.ts";
import { errorAt } from "../diagnostics/entry.ts";
import { CALL_ERRORS, FALLBACKS } from "../diagnostics/lambdas.ts";
import { closureOnly, type Lifted, liftFunction } from "../lift/index.ts";
import { printTree } from "../lift/print-tree.ts";
import { isConst, isFunctionLiteral, keyOf, unwrap } from "../syntax/nodes.ts";
import { positionOf } from "../syntax/positions.ts";
import type { Resolver } from "../syntax/resolver.ts";
import { type Slot, slotsFor, type TaggedCall, taggedCall } from "./recognize.ts";
import { tagsOf } from "./tags.ts";

const IS_REMAINDER = `${RUNTIME}_remainder`;

/** A function that a call passes. */
interface Passed {
  /** An expression, or else a member of an object literal that has none to wrap. */
  readonly node: ts.Expression | ts.MethodDeclaration | ts.ShorthandPropertyAssignment;
  /** False if all that can be done is to report it. */
  readonly canWrap: boolean;
}

function functionsIn(expression: ts.Expression, resolver: Resolver): Passed[] {
  const node = unwrap(expression);
  if (ts.isLiteralExpression(node)) return [];
  if (ts.isConditionalExpression(node)) {
    return [node.whenTrue, node.whenFalse].flatMap((side) => functionsIn(side, resolver));
  }
  const isFunction = isFunctionLiteral(node) || resolver.isFunction(expression);
  return isFunction ? [{ node: expression, canWrap: !ts.isSpreadElement(node) }] : [];
}

function functionsInProperty(arg: ts.Expression, name: string, resolver: Resolver): Passed[] {
  const literal = unwrap(arg);
  const isCandidate = (member: ts.ObjectLiteralElementLike): boolean => !member.name || keyOf(member.name) === name;
  const member = ts.isObjectLiteralExpression(literal) ? literal.properties.findLast(isCandidate) : undefined;
  if (member && ts.isPropertyAssignment(member)) return functionsIn(member.initializer, resolver);
  if (member && (ts.isMethodDeclaration(member) || ts.isShorthandPropertyAssignment(member))) {
    return [{ node: member, canWrap: true }];
  }
  return resolver.checker.getPropertyOfType(resolver.typeOf(arg), name) ? [{ node: arg, canWrap: false }] : [];
}

/** How many arguments the function is called with. */
function offeredBy(slot: Slot, resolver: Resolver): number {
  const { checker } = resolver;
  const type = checker.getNonNullableType(slot.type());
  const property = slot.property === undefined ? undefined : checker.getPropertyOfType(type, slot.property);
  const signatures = resolver.signaturesOf(property ? checker.getTypeOfSymbol(property) : type);
  return Math.max(signatures.length === 0 ? 1 : 0, ...signatures.map(({ parameters }) => parameters.length));
}

/** The `fn` in `opaque(fn)`, written here or as the value of a `const`. */
function insideOpaque(expression: ts.Node, resolver: Resolver): ts.Expression | undefined {
  const node = ts.isShorthandPropertyAssignment(expression) ? expression.name : unwrap(expression as ts.Expression);
  const isName = ts.isIdentifier(node) || ts.isPropertyAccessExpression(node);
  const declaration = isName ? resolver.symbolAt(node)?.valueDeclaration : undefined;
  const value = isConst(declaration) && declaration.initializer ? unwrap(declaration.initializer) : node;
  const call = ts.isCallExpression(value) ? taggedCall(value, resolver) : undefined;
  return call && slotsFor(call, "opaque")[0]?.args[0];
}

/** Whether it is a parameter that its own function has tagged, so that each caller has lifted it already. */
function isForwarded(expression: ts.Node, resolver: Resolver): boolean {
  const node = unwrap(ts.isSpreadElement(expression) ? expression.expression : (expression as ts.Expression));
  const declaration = ts.isIdentifier(node) ? resolver.symbolAt(node)?.valueDeclaration : undefined;
  if (declaration === undefined || !ts.isParameter(declaration)) return false;
  return tagsOf(declaration.parent).some(({ parameter }) => parameter === node.getText());
}

function wrap({ node }: Passed, { tree, settled }: Lifted, file: FileContext): void {
  const { code, references } = printTree(tree);
  const around = (target: ts.Node, before: string, after: string): void => {
    file.edits.push({ kind: "wrap", start: target.getStart(), end: target.end, before, after, references });
  };
  for (const { node: test, outcome } of settled) around(test, `(${IS_REMAINDER} ? ${outcome} : (`, "))");
  if (ts.isMethodDeclaration(node) || ts.isShorthandPropertyAssignment(node)) {
    around(node.parent, `${RUNTIME}.lambdaIn(`, `, ${JSON.stringify(keyOf(node.name))}, ${code})`);
  } else {
    around(
      node,
      settled.length > 0 ? `${RUNTIME}.partialLambda((${IS_REMAINDER}) => ` : `${RUNTIME}.lambda(`,
      `, ${code})`,
    );
  }
}

function reportFallback(
  { node }: Passed,
  { fallback, status, reason }: Lifted,
  method: string,
  file: FileContext,
): void {
  if (fallback === undefined) return;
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

function givesPromise({ node }: Passed, resolver: Resolver): boolean {
  const signatures = resolver.signaturesOf(resolver.typeOf(node));
  return signatures.some((signature) => resolver.isPromise(signature.getReturnType()));
}

function liftPassed(passed: Passed, slot: Slot, method: string, file: FileContext): void {
  const { resolver } = file;
  const { node, canWrap } = passed;
  if (isForwarded(node, resolver)) return;
  const offered = offeredBy(slot, resolver);
  if (slot.action === "locate") {
    if (canWrap) wrap(passed, closureOnly(node, undefined, offered, `\`${method}\` takes a closure`, file), file);
    return;
  }
  const marked = canWrap ? insideOpaque(node, resolver) : undefined;
  const lifted = marked
    ? closureOnly(node, marked, offered, "it is wrapped in `opaque`", file)
    : liftFunction(node, canWrap, offered, file);
  const { status, tree, reason } = lifted;
  if (status !== "lifted" && givesPromise(passed, resolver)) {
    file.diagnostics.push(errorAt(node, CALL_ERRORS.asyncFunction, `\`${method}\``));
  } else {
    reportFallback(passed, lifted, method, file);
  }
  if (canWrap) wrap(passed, lifted, file);
  const expression = status === "opaque" ? undefined : printExpr(tree.body);
  file.lambdas.push({
    ...positionOf(node),
    method,
    status,
    ...(expression && { expression }),
    ...(reason && { reason }),
  });
}

/** Gives a tree to each function that is passed for a parameter tagged `lift`, or a site if it is tagged `locate`. */
export function liftArguments(call: TaggedCall, file: FileContext): void {
  for (const slot of slotsFor(call, "lift", "locate")) {
    const { property } = slot;
    const functions = slot.args.flatMap((arg) =>
      property === undefined ? functionsIn(arg, file.resolver) : functionsInProperty(arg, property, file.resolver),
    );
    for (const passed of functions) liftPassed(passed, slot, call.method, file);
  }
}
