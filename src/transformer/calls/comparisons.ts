// Notes on comparisons that are valid TypeScript, and yet cannot mean what their author hopes.
import { ts } from "ts-morph";
import type { FileContext } from "../context.ts";
import { type Entry, errorAt } from "../diagnostics/entry.ts";
import { COMPARISON_NOTES } from "../diagnostics/lambdas.ts";
import { functionAt } from "../origins/calls.ts";
import { mayBeArgument } from "../origins/trace.ts";
import { rootFrame, Tracer } from "../origins/tracer.ts";
import { contains, descendants, isAccess, unwrap } from "../syntax/nodes.ts";
import { quote } from "../syntax/positions.ts";
import type { Resolver } from "../syntax/resolver.ts";
import { functionsPassed } from "./passed.ts";
import { slotsFor, type TaggedCall } from "./recognize.ts";

const { Null, Undefined } = ts.TypeFlags;

function equalityOf(node: ts.Node): { sides: ts.Expression[]; isStrict: boolean } | undefined {
  if (ts.isCaseClause(node)) return { sides: [node.parent.parent.expression, node.expression], isStrict: true };
  const operator = ts.isBinaryExpression(node) ? node.operatorToken.getText() : "";
  if (!ts.isBinaryExpression(node) || !/^[=!]==?$/.test(operator)) return undefined;
  return { sides: [node.left, node.right], isStrict: operator.length === 3 };
}

function isDate(node: ts.Expression, resolver: Resolver): boolean {
  const { symbol } = resolver.typeOf(node).getNonNullableType();
  return symbol?.name === "Date" && resolver.isStandard(symbol.valueDeclaration);
}

interface AbsenceTest {
  readonly node: ts.Node;
  readonly value: ts.Node;
  readonly absence: "null" | "undefined";
}

function absenceIn(
  node: ts.Node,
  value: ts.Expression,
  other: ts.Expression,
  isStrict: boolean,
): AbsenceTest | undefined {
  if (ts.isTypeOfExpression(value) && ts.isStringLiteralLike(other) && other.text === "undefined") {
    return { node, value: unwrap(value.expression), absence: "undefined" };
  }
  const text = other.getText();
  return isStrict && (text === "null" || text === "undefined") ? { node, value, absence: text } : undefined;
}

/** A test that one of null and undefined passes, and the other does not. A default is such a test. */
function absenceTestOf(node: ts.Node): AbsenceTest | undefined {
  if (ts.isBindingElement(node) && node.initializer) return { node, value: node, absence: "undefined" };
  const equality = equalityOf(node);
  if (equality === undefined) return undefined;
  const [left, right] = equality.sides.map(unwrap);
  return absenceIn(node, left, right, equality.isStrict) ?? absenceIn(node, right, left, equality.isStrict);
}

/** Its type as it is declared, before any test has narrowed it. */
function admitsBoth(value: ts.Node, resolver: Resolver): boolean {
  const { checker } = resolver;
  const symbol = ts.isBindingElement(value)
    ? checker.getPropertyOfType(resolver.typeOf(value.parent), (value.propertyName ?? value.name).getText())
    : resolver.symbolAt(ts.isPropertyAccessExpression(value) ? value.name : value);
  const type = symbol && checker.getTypeOfSymbol(symbol);
  return type?.isUnion() === true && [Null, Undefined].every((flag) => type.types.some(({ flags }) => flags & flag));
}

/** The chain of `&&` or `||` that a test is in, or the body that a case leads to. */
function groupOf(node: ts.Node): ts.Node {
  if (ts.isCaseClause(node)) {
    return node.parent.clauses.find((clause) => clause.pos >= node.pos && clause.statements.length > 0) ?? node;
  }
  const { parent } = node;
  const isChain = ts.isBinaryExpression(parent) && ["&&", "||"].includes(parent.operatorToken.getText());
  return isChain || ts.isParenthesizedExpression(parent) ? groupOf(parent) : node;
}

/** `x === null || x === undefined` takes the two alike. */
function isPair(a: AbsenceTest, b: AbsenceTest): boolean {
  return a.absence !== b.absence && a.value.getText() === b.value.getText() && groupOf(a.node) === groupOf(b.node);
}

function noteIn(passed: ts.Node, file: FileContext): void {
  const { resolver } = file;
  const fn = functionAt(passed, resolver);
  if (fn === undefined) return;
  const note = (node: ts.Node, entry: Entry): void => {
    file.diagnostics.push({ ...errorAt(contains(passed, node) ? node : passed, entry, quote(node)), severity: "note" });
  };
  const nodes = [...descendants(fn)];
  for (const node of nodes) {
    if (equalityOf(node)?.sides.every((side) => isDate(side, resolver))) note(node, COMPARISON_NOTES.dates);
  }
  const tests = nodes.flatMap((node) => absenceTestOf(node) ?? []);
  const [tracer, frame] = [new Tracer(resolver), rootFrame(fn)];
  for (const test of tests) {
    if (!admitsBoth(test.value, resolver) || tests.some((other) => isPair(test, other))) continue;
    const value = ts.isBindingElement(test.value) ? test.value.name : test.value;
    const isFromRow = (ts.isIdentifier(value) || isAccess(value)) && mayBeArgument(tracer.trace(value, frame));
    if (isFromRow) note(test.node, COMPARISON_NOTES.absence);
  }
}

export function noteComparisons(call: TaggedCall, file: FileContext): void {
  for (const slot of slotsFor(call, "lift", "locate")) {
    for (const { node } of functionsPassed(slot, file.resolver)) noteIn(node, file);
  }
}
