// Which declarations give the same value when their text runs again on another thread.
import { ts } from "ts-morph";
import { usesEverywhere } from "../lift/const-objects.ts";
import { assignmentsTo, isMemberAssigned, isNeverMutated, isSeenByOtherFiles, onlyReads } from "../lift/mutation.ts";
import { contains, enclosingFunction, hasModifier, isDecorated } from "../syntax/nodes.ts";
import { isImmutable } from "./data.ts";
import { isProjectSource } from "./imports.ts";
import type { Declared, Shippable } from "./links.ts";
import type { Outside } from "./outside.ts";

/** The declaration that gives `symbol` its value, if its text can be shipped. */
export function shippable(symbol: ts.Symbol): Shippable | undefined {
  const found =
    symbol.declarations?.findLast((node) => ts.isFunctionDeclaration(node) && node.body) ?? symbol.valueDeclaration;
  const node = found && ts.isBindingElement(found) ? ts.walkUpBindingElementsAndPatterns(found) : found;
  if (!node || !isProjectSource(node.getSourceFile()) || hasModifier(node, ts.ModifierFlags.Ambient)) return undefined;
  if (ts.isVariableDeclaration(node)) return ts.isVariableStatement(node.parent.parent) ? node : undefined;
  const isNamed = ts.isFunctionDeclaration(node) || ts.isClassDeclaration(node) || ts.isEnumDeclaration(node);
  return isNamed || ts.isExportAssignment(node) ? node : undefined;
}

/** The method or arrow that `this.name` is sure to be, since no subclass or assignment can replace it. */
export function privateMethod(
  symbol: ts.Symbol | undefined,
): ts.MethodDeclaration | ts.PropertyDeclaration | undefined {
  const node = symbol?.declarations?.at(-1);
  if (!symbol || !node || isDecorated(node) || isMemberAssigned(symbol)) return undefined;
  if (!symbol.name.startsWith("#") && !hasModifier(node, ts.ModifierFlags.Private)) return undefined;
  if (ts.isMethodDeclaration(node)) return node.body && node;
  return ts.isPropertyDeclaration(node) && node.initializer && ts.isArrowFunction(node.initializer) ? node : undefined;
}

export function nameOf(symbol: ts.Symbol): ts.Identifier | undefined {
  const name = ts.getNameOfDeclaration(symbol.valueDeclaration);
  return name && ts.isIdentifier(name) && !ts.isExportAssignment(name.parent) ? name : undefined;
}

/** The statement around `use` that runs once as the module or block of `declaration` is entered, if it can run again. */
export function setUpStatement(
  use: ts.Node,
  declaration: ts.Node | undefined,
  site: ts.Node,
): ts.Statement | undefined {
  const block = declaration && ts.findAncestor(declaration, ts.isVariableStatement)?.parent;
  const statement = ts.findAncestor(use, ({ parent }) => parent === block || ts.isSourceFile(parent));
  if (!statement || contains(statement, site)) return undefined;
  const isPlain = ts.isExpressionStatement(statement) || ts.isIterationStatement(statement, false);
  const inner = enclosingFunction(use);
  // A callback of `forEach` has run by the end of the statement. That of a timer has not.
  const isLater = inner && contains(statement, inner) && !/\.forEach$/.test(inner.parent.getChildAt(0).getText());
  return isPlain && !isLater ? statement : undefined;
}

/** The outermost function around `use` that does not also hold `declaration`. */
function witnessOf(use: ts.Node, declaration: ts.Node): ts.FunctionLikeDeclaration | undefined {
  const inner = enclosingFunction(use);
  if (inner === undefined || contains(inner, declaration)) return undefined;
  return witnessOf(inner, declaration) ?? (inner as ts.FunctionLikeDeclaration);
}

/** The link to `symbol`'s declaration, unless something may have changed its value since that ran. */
export function fixedDeclaration(symbol: ts.Symbol, { resolver, site }: Outside): Declared | undefined {
  const [node, name] = [shippable(symbol), nameOf(symbol)];
  if (node === undefined) return undefined;
  const link: Declared = { kind: "declared", symbol, node, setUp: [], witnesses: [] };
  const type = resolver.checker.getTypeOfSymbol(symbol);
  const isCode = !ts.isVariableDeclaration(node) && !ts.isExportAssignment(node);
  const isFixedValue =
    isCode || resolver.signaturesOf(type).length > 0 || resolver.isPrimitive(type) || isImmutable(type);
  if (name === undefined) return isFixedValue ? link : undefined;
  const isAssigned = assignmentsTo(name, resolver).length > 0;
  if (!isAssigned && (isFixedValue || isNeverMutated(name, resolver))) return link;
  if (isCode) return undefined;
  const uses = isSeenByOtherFiles(name) ? usesEverywhere(name, resolver) : resolver.usesOf(name);

  const [setUp, witnesses] = [new Set<ts.Statement>(), new Set<ts.FunctionLikeDeclaration>()];
  for (const use of uses.filter((each) => !contains(site, each) && !onlyReads(each, resolver))) {
    // Only another module is sure to have run to its end.
    const hasRun = use.getSourceFile() === node.getSourceFile() && use.getSourceFile() !== site.getSourceFile();
    const statement = hasRun ? setUpStatement(use, node, site) : undefined;
    const witness = witnessOf(use, node);
    if (statement) setUp.add(statement);
    else if (witness) witnesses.add(witness);
    else return undefined;
  }
  return { ...link, setUp: [...setUp], witnesses: [...witnesses] };
}
