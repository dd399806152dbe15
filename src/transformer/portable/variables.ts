import { ts } from "ts-morph";
import { contains, isFunctionLiteral, ownerOfThis } from "../syntax/nodes.ts";
import { giveUp, invoke } from "./calls.ts";
import { defineClass } from "./classes.ts";
import { evaluate } from "./expressions.ts";
import { consume, freshData, outlivesCall, reachable } from "./heap.ts";
import type { Declared } from "./links.ts";
import { bindName } from "./patterns.ts";
import { codeOf, enter, type Place, type Proof } from "./proof.ts";
import { OWN_FUNCTION, standardGlobal } from "./standard/globals.ts";
import { run } from "./statements.ts";
import { type Code, type Frame, NOTHING, PRIMITIVES, union, type Values, VOUCHED } from "./values.ts";

/** The frame whose code declares `declaration`. A function's own name belongs to the code around it. */
function frameOf(declaration: ts.Node, frame: Frame | undefined): Frame | undefined {
  if (frame === undefined) return undefined;
  const isOwnName = frame.node === declaration && frame.parent !== undefined;
  return contains(frame.node, declaration) && !isOwnName ? frame : frameOf(declaration, frame.parent);
}

function implementationOf(symbol: ts.Symbol): Code["node"] | undefined {
  const hasCode = (node: ts.Node): node is Code["node"] =>
    ts.isClassLike(node) || ((ts.isFunctionDeclaration(node) || ts.isFunctionExpression(node)) && !!node.body);
  return symbol.declarations?.findLast(hasCode);
}

export function readVariable(name: ts.Identifier, frame: Frame): Values {
  const symbol = frame.proof.outside.symbolOf(name);
  const code = symbol && implementationOf(symbol);
  const declaration = code ?? symbol?.valueDeclaration;
  const owner = declaration && frameOf(declaration, frame);
  if (symbol === undefined || owner === undefined) return readOutside(name, frame);
  return union(owner.variables.get(symbol) ?? NOTHING, code ? [codeOf(code, owner)] : NOTHING);
}

export function writeVariable(name: ts.Identifier, values: Values, at: Place): void {
  const { proof, phase } = at.frame;
  const symbol = proof.outside.symbolOf(name);
  const declaration = symbol?.valueDeclaration;
  let owner = declaration && frameOf(declaration, at.frame);
  if (owner === undefined && phase === "load") {
    const link = proof.outside.link(name);
    if (link.kind === "declared") owner = proof.loadFrame(link.node);
  }
  if (symbol && owner) proof.addAt(owner.variables, symbol, values);
  else consume(values, at);
  if (owner?.phase !== phase) proof.refuse("outerWrite", at.node);
}

export function readThis(node: ts.Node, frame: Frame): Values {
  if (frame.proof.outside.isOurs(node)) return readOutside(node, frame);
  const owner = ownerOfThis(node);
  // A class's frame is that of its constructor and its fields.
  const wanted = ts.isConstructorDeclaration(owner) || ts.isPropertyDeclaration(owner) ? owner.parent : owner;
  for (let each: Frame | undefined = frame; each?.parent; each = each.parent) {
    if (each.node === wanted) return each.self.size > 0 ? [...each.self] : giveUp({ node, frame });
  }
  return readOutside(node, frame);
}

/**
 * Calls `code` as any other part of the program might. A constant that is made anew on each thread is the same as
 * the original only if such a call neither changes it nor hands it out.
 */
function callFromElsewhere(code: Values, proof: Proof, node: ts.Node): void {
  const outer = [proof.outer];
  const at = { node, frame: proof.elsewhere };
  const results = reachable(invoke(code, outer, { listed: [], rest: outer }, at));
  const leaks = results.some((value) => value.kind === "code" || (value.kind === "made" && outlivesCall(value)));
  if (leaks) proof.refuse("shares", node);
}

function load({ node, setUp, witnesses }: Declared, frame: Frame): void {
  const { proof } = frame;
  if (ts.isVariableDeclaration(node)) bindName(node.name, evaluate(node.initializer, frame), frame);
  else if (ts.isExportAssignment(node)) proof.add(frame.results, evaluate(node.expression, frame));
  else if (ts.isClassDeclaration(node)) proof.add(frame.results, defineClass(node, frame));
  else if (ts.isPropertyDeclaration(node)) proof.add(frame.results, evaluate(node.initializer, frame));
  else if (ts.isFunctionDeclaration(node) || ts.isMethodDeclaration(node))
    proof.add(frame.results, [codeOf(node, frame)]);
  else proof.add(frame.results, freshData({ node, frame }));
  for (const statement of setUp) if (enter(proof.loadFrame(statement))) run(statement, proof.loadFrame(statement));
  for (const witness of witnesses) {
    const home = isFunctionLiteral(witness) && ts.isVariableDeclaration(witness.parent) ? witness.parent : witness;
    callFromElsewhere([codeOf(witness, proof.loadFrame(home))], proof, ts.getNameOfDeclaration(home) ?? witness);
  }
  // What a factory returned has variables of its own.
  const held = reachable(union(frame.results, ...frame.variables.values()));
  const products = held.filter((value) => value.kind === "code" && value.frame.parent !== undefined);
  callFromElsewhere(products, proof, ts.getNameOfDeclaration(node) ?? node);
}

/** A name that is declared outside all the code that is running in `frame`. */
export function readOutside(node: ts.Node, frame: Frame): Values {
  const { proof } = frame;
  const link = proof.outside.link(node);
  if (link.kind === "literal") return link.code === "undefined" ? NOTHING : PRIMITIVES;
  if (link.kind === "global") return standardGlobal(link.name, { node, frame });
  if (link.kind === "builtin") return [proof.standard(OWN_FUNCTION)];
  if (link.kind === "imported") return [VOUCHED];
  if (link.kind === "declared") {
    const home = proof.loadFrame(link.node);
    if (enter(home)) load(link, home);
    return union(home.results, home.variables.get(link.symbol) ?? NOTHING);
  }
  if (link.kind === "refusal") {
    proof.refusal ??= link;
    proof.isBlind ||= link.cause === "syntax";
  } else if (frame.phase === "load" && !link.isConstant) proof.refuse("readEarly", node);
  return [proof.outer];
}
