import { ts } from "ts-morph";
import { accessedName, descendants, isAccess, isConst, ownerOfThis, withWrappers } from "../syntax/nodes.ts";
import { identifiersNamed, type Resolver } from "../syntax/resolver.ts";
import { isSeenByOtherFiles, isWritten, onlyReads, withoutFreeze } from "./mutation.ts";

/** The `const` whose value `literal` is. */
export function holderOf(literal: ts.ObjectLiteralExpression, resolver: Resolver): ts.VariableDeclaration | undefined {
  const holder = ts.findAncestor(literal, ts.isVariableDeclaration);
  const isWhole = isConst(holder) && holder.initializer && withoutFreeze(holder.initializer, resolver) === literal;
  return isWhole && ts.isIdentifier(holder.name) ? holder : undefined;
}

/** The uses of the variable that `name` declares, in every file of the project, under the names that imports give it. */
export function usesEverywhere(name: ts.Identifier, resolver: Resolver): ts.Node[] {
  const symbol = resolver.symbolAt(name);
  const files = resolver.program
    .getSourceFiles()
    .filter((file) => !file.isDeclarationFile && file.text.includes(name.text));
  return files.flatMap((file) => {
    const spelled = identifiersNamed(file, name.text);
    const aliases = spelled.flatMap(({ parent }) => (ts.isImportSpecifier(parent) ? parent.name.text : []));
    const uses = [...new Set([name.text, ...aliases])]
      .flatMap((text) => identifiersNamed(file, text))
      .filter((use) => use !== name && !ts.isImportSpecifier(use.parent) && resolver.symbolAt(use) === symbol);
    if (uses.length > 0) resolver.consult(file);
    return uses.map((use) => (ts.isPropertyAccessExpression(use.parent) && use.parent.name === use ? use.parent : use));
  });
}

/** Whether `use`, which gives the object, neither replaces its member `key` nor hands it to code that could. */
function leavesAlone(use: ts.Node, key: string, resolver: Resolver): boolean {
  const node = withWrappers(use);
  const { parent } = node;
  // Under another name, it could not be followed.
  if (ts.isExportSpecifier(parent)) return parent.propertyName === undefined;
  if (isAccess(parent) && parent.expression === node)
    return !isWritten(parent) || (accessedName(parent)?.text ?? key) !== key;
  const isTakenApart = ts.isVariableDeclaration(parent) && ts.isObjectBindingPattern(parent.name);
  return isTakenApart || ts.isSpreadAssignment(parent) || onlyReads(use, resolver);
}

/** Whether the member `key` of a `const` object is always the function that `literal` declares. */
export function keepsMember(literal: ts.ObjectLiteralExpression, key: string, resolver: Resolver): boolean {
  const holder = holderOf(literal, resolver);
  const mayOverride = (member: ts.ObjectLiteralElementLike): boolean =>
    !member.name || ts.isComputedPropertyName(member.name);
  if (holder === undefined || literal.properties.some(mayOverride)) return false;
  // It is frozen.
  if (withWrappers(literal) !== holder.initializer) return true;
  const selves = [...descendants(literal)].filter(
    (node) => node.kind === ts.SyntaxKind.ThisKeyword && ownerOfThis(node).pos >= literal.pos,
  );
  const name = holder.name as ts.Identifier;
  const uses = isSeenByOtherFiles(name) ? usesEverywhere(name, resolver) : resolver.usesOf(name);
  return [...uses, ...selves].every((use) => leavesAlone(use, key, resolver));
}
