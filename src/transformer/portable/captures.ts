// Data from outside the function, and how the place where the function is passed can read it.
import { ts } from "ts-morph";
import { memberCode } from "../../runtime/encoder/emit/syntax.ts";
import type { Path } from "../../runtime/expression/nodes.ts";
import { assignmentsTo } from "../lift/mutation.ts";
import { isStable } from "../lift/stability.ts";
import {
  accessedName,
  contains,
  isAccess,
  isAssignment,
  isCallee,
  isIncrement,
  unwrap,
  withWrappers,
} from "../syntax/nodes.ts";
import type { Captured, Reach } from "./links.ts";
import type { Outside } from "./outside.ts";

export function isTarget(node: ts.Node): boolean {
  const { parent } = node;
  return (isAssignment(parent) && parent.left === node) || isIncrement(parent) || ts.isDeleteExpression(parent);
}

/** The longest chain of named properties that is read from `use`, and the expression that ends it. */
export function partRead(use: ts.Node, path: Path = []): [path: Path, end: ts.Node] {
  const node = withWrappers(use);
  const { parent } = node;
  const name = isAccess(parent) && parent.expression === node ? accessedName(parent) : undefined;
  const isRead =
    name && !ts.isPrivateIdentifier(name) && !isCallee(withWrappers(parent)) && !isTarget(withWrappers(parent));
  return isRead ? partRead(parent, [...path, name.text]) : [path, use];
}

/** The `a` and the text of `a.b.c`. */
function dottedName(node: ts.Node): [root: ts.Identifier, text: string] | undefined {
  if (ts.isIdentifier(node)) return [node, node.text];
  if (!ts.isPropertyAccessExpression(node)) return undefined;
  const left = dottedName(unwrap(node.expression));
  return left && [left[0], `${left[1]}.${node.name.text}`];
}

/** By the name that `use` has, if that means the same where the function is passed. */
export function reachByName(use: ts.Node, { site, resolver }: Outside): Reach | undefined {
  const [root, text] = dottedName(use) ?? [];
  if (root === undefined || text === undefined || root.getSourceFile() !== site.getSourceFile()) return undefined;
  if (!contains(site, root)) {
    const visible = resolver.checker.resolveName(root.text, site.parent, ts.SymbolFlags.Value, false);
    if (resolver.follow(visible) !== resolver.symbolAt(root)) return undefined;
  }
  return (references) => {
    references[root.text] = root.getStart();
    return text;
  };
}

export function reach(use: ts.Node, symbol: ts.Symbol, outside: Outside): Reach | undefined {
  const byName = reachByName(use, outside);
  const declaration = symbol.valueDeclaration;
  if (byName || declaration === undefined) return byName;
  const owner = ts.isClassLike(declaration.parent) ? declaration.parent.name : undefined;
  const root = owner ? outside.resolver.symbolAt(owner) : symbol;
  const imported = root && outside.file.imports.reach(root, outside.site.parent);
  return imported && owner ? () => memberCode(imported(), symbol.name) : imported;
}

export function captured(use: ts.Node, symbol: ts.Symbol | undefined, reach: Reach, { resolver }: Outside): Captured {
  const name = use.getText();
  const declared = ts.getNameOfDeclaration(symbol?.valueDeclaration);
  const isAssigned = declared && ts.isIdentifier(declared) && assignmentsTo(declared, resolver).length > 0;
  const stable = isStable(use, symbol, resolver);
  const [path] = partRead(use);
  return {
    kind: "captured",
    variable: symbol ?? name,
    name,
    reach,
    path,
    isStable: stable,
    isConstant: stable && !isAssigned,
  };
}
