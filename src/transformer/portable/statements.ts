// The order of statements is not looked at: a variable may hold whatever is assigned to it anywhere.
import { ts } from "ts-morph";
import { giveUp } from "./calls.ts";
import { defineClass } from "./classes.ts";
import { evaluate } from "./expressions.ts";
import { consume, freshData, itemsOf, look } from "./heap.ts";
import { assign, bindName } from "./patterns.ts";
import { type Frame, PRIMITIVES, union } from "./values.ts";

const { SyntaxKind: Kind } = ts;

/** Statements that do nothing but run their parts. */
// biome-ignore format: a list
const CONTAINERS = new Set([
  Kind.Block, Kind.ExpressionStatement, Kind.IfStatement, Kind.WhileStatement, Kind.DoStatement, Kind.ForStatement,
  Kind.TryStatement, Kind.CaseBlock, Kind.CaseClause, Kind.DefaultClause,
]);

// biome-ignore format: a list
const INERT = new Set([
  Kind.EmptyStatement, Kind.BreakStatement, Kind.ContinueStatement, Kind.DebuggerStatement, Kind.FunctionDeclaration,
  Kind.TypeAliasDeclaration, Kind.InterfaceDeclaration,
]);

function loopOver(node: ts.ForInOrOfStatement, frame: Frame): void {
  const at = { node: node.expression, frame };
  const values = evaluate(node.expression, frame);
  if (ts.isForOfStatement(node) && node.awaitModifier) giveUp(at);
  look(values);
  const items = ts.isForOfStatement(node) ? itemsOf(values, at) : PRIMITIVES;
  const { initializer } = node;
  if (ts.isVariableDeclarationList(initializer)) bindName(initializer.declarations[0].name, items, frame);
  else assign(initializer, items, { node: initializer, frame });
  run(node.statement, frame);
}

export function run(node: ts.Node, frame: Frame): void {
  const { proof } = frame;
  const at = { node, frame };
  proof.step();
  if (CONTAINERS.has(node.kind)) node.forEachChild((child) => run(child, frame));
  else if (ts.isVariableStatement(node)) run(node.declarationList, frame);
  else if (ts.isVariableDeclarationList(node)) {
    if (node.flags & ts.NodeFlags.Using) giveUp(at);
    for (const { name, initializer } of node.declarations) bindName(name, evaluate(initializer, frame), frame);
  } else if (ts.isReturnStatement(node)) proof.add(frame.results, evaluate(node.expression, frame));
  else if (ts.isForOfStatement(node) || ts.isForInStatement(node)) loopOver(node, frame);
  else if (ts.isLabeledStatement(node)) run(node.statement, frame);
  else if (ts.isSwitchStatement(node)) {
    evaluate(node.expression, frame);
    run(node.caseBlock, frame);
  } else if (ts.isThrowStatement(node)) {
    const thrown = evaluate(node.expression, frame);
    consume(thrown, at);
    proof.add(proof.thrown, thrown);
  } else if (ts.isCatchClause(node)) {
    if (node.variableDeclaration) bindName(node.variableDeclaration.name, union(proof.thrown, freshData(at)), frame);
    run(node.block, frame);
  } else if (ts.isClassDeclaration(node)) defineClass(node, frame);
  else if (ts.isExpression(node)) evaluate(node, frame);
  else if (!INERT.has(node.kind)) giveUp(at);
}
