// What a function in `pure(...)` needs from outside. Nothing is proved of it, so all that its text names is shipped.
import { isBuiltin } from "node:module";
import { ts } from "ts-morph";
import { insideMark } from "../calls/passed.ts";
import { onlyReads } from "../lift/mutation.ts";
import { isOwnSpecifier } from "../project/paths.ts";
import {
  accessedName,
  contains,
  enclosingFunction,
  isAccess,
  isDecorated,
  ownerOfThis,
  withWrappers,
} from "../syntax/nodes.ts";
import { identifiersNamed } from "../syntax/resolver.ts";
import { captured, isTarget, reach } from "./captures.ts";
import { isPlainData } from "./data.ts";
import { nameOf, setUpStatement, shippable } from "./declarations.ts";
import { importOf, isProjectSource } from "./imports.ts";
import type { Imported, Link } from "./links.ts";
import { type Refusal, refusal } from "./obstacle.ts";
import type { Outside } from "./outside.ts";

const MODULE_SCOPED = new Set(["require", "module", "exports", "__dirname", "__filename"]);
/** How packages name the methods that configure them. */
const CONFIGURES = /^(set|add|register|extend|use|config|locale|plugin|mixin|define|enable|disable|update|load)/i;

/** Whether the statement at `use` configures it: `dayjs.extend(utc)`, `Big.DP = 10`, `addFormats(ajv)`. */
function configures(use: ts.Node, checker: ts.TypeChecker): boolean {
  let node = withWrappers(use);
  while (isAccess(node.parent) && node.parent.expression === node) node = withWrappers(node.parent);
  const call = node.parent;
  if (isTarget(node)) return true;
  if (!ts.isCallExpression(call) || !ts.isExpressionStatement(call.parent)) return false;
  if (call.expression === node) return isAccess(node) && CONFIGURES.test(accessedName(node)?.text ?? "");
  const plugin = node === use && call.arguments[0] === node ? importOf(call.expression, checker) : undefined;
  return plugin !== undefined && !isBuiltin(plugin.specifier);
}

/** Whether `node` names a variable, rather than a property, a label or what is being declared. */
function isReference(node: ts.Identifier): boolean {
  const { name, propertyName, label } = node.parent as { name?: ts.Node; propertyName?: ts.Node; label?: ts.Node };
  return ts.isShorthandPropertyAssignment(node.parent) || (node !== name && node !== propertyName && node !== label);
}

function isTied(node: ts.Node, root: ts.Node): boolean {
  if (ts.isAwaitExpression(node)) return !contains(root, enclosingFunction(node) ?? node.getSourceFile());
  const isJsx = ts.isJsxOpeningLikeElement(node) || ts.isJsxFragment(node);
  const isImport = node.kind === ts.SyntaxKind.ImportKeyword || (ts.isMetaProperty(node) && node.name.text === "meta");
  return isJsx || isImport || isDecorated(node);
}

class Linker {
  readonly #outside: Outside;
  readonly #shipped = new Set<ts.Node>();
  /** Uses that change what is shipped. They are harmless only if they are shipped too. */
  readonly #changes: ts.Node[] = [];
  #refusal: Refusal | undefined;

  constructor(outside: Outside) {
    this.#outside = outside;
  }

  linkAll(root: ts.Node): Refusal | undefined {
    this.#shipped.add(root);
    for (const node of this.#shipped) this.#visit(node, node);
    const missed = this.#changes.find((use) => ![...this.#shipped].some((node) => contains(node, use)));
    return this.#refusal ?? (missed && refusal("setUp", ts.findAncestor(missed, ts.isStatement) ?? missed));
  }

  #visit(node: ts.Node, root: ts.Node): void {
    const outside = this.#outside;
    const isType = ts.isPartOfTypeNode(node) && !ts.isExpressionWithTypeArguments(node);
    if (isType || ts.isInterfaceDeclaration(node) || ts.isTypeAliasDeclaration(node)) return;
    if (ts.isHeritageClause(node) && node.token === ts.SyntaxKind.ImplementsKeyword) return;
    if (isTied(node, root)) this.#refusal ??= refusal("tied", node);
    const marked = ts.isCallExpression(node) ? insideMark("pure", node, outside.resolver) : undefined;
    if (marked && ts.isCallExpression(node)) {
      outside.links.set(node.expression, { kind: "literal", code: "((fn) => fn)" });
      this.#visit(marked, root);
    } else if (this.#isFree(node, root)) this.#link(node);
    else node.forEachChild((child) => this.#visit(child, root));
  }

  #isFree(node: ts.Node, root: ts.Node): boolean {
    const isThis = node.kind === ts.SyntaxKind.ThisKeyword || node.kind === ts.SyntaxKind.SuperKeyword;
    if (isThis || (ts.isIdentifier(node) && node.text === "arguments" && isReference(node))) {
      return !contains(root, ownerOfThis(node)) || (isThis && this.#outside.isOurs(node));
    }
    if (!(isAccess(node) ? this.#outside.isName(node) : ts.isIdentifier(node) && isReference(node))) return false;
    const declaration = this.#outside.symbolOf(node)?.valueDeclaration;
    return isAccess(node) || declaration === undefined || !contains(root, declaration);
  }

  #link(use: ts.Node): void {
    const link =
      MODULE_SCOPED.has(use.getText()) && !this.#isOwn(use)
        ? refusal("tied", use)
        : (this.#outside.fixedLink(use) ?? this.#variableLink(use));
    this.#outside.links.set(use, link);
    if (link.kind === "refusal") this.#refusal ??= link;
    if (link.kind === "declared") this.#shipped.add(link.node);
    if (link.kind === "declared" || link.kind === "imported") for (const node of link.setUp) this.#shipped.add(node);
  }

  #isOwn(use: ts.Node): boolean {
    const declaration = this.#outside.symbolOf(use)?.valueDeclaration;
    return declaration !== undefined && isProjectSource(declaration.getSourceFile());
  }

  #variableLink(use: ts.Node): Link {
    const outside = this.#outside;
    const { resolver } = outside;
    const imported = importOf(use, resolver.checker);
    if (imported) return this.#importLink(imported, use);
    const symbol = outside.symbolOf(use);
    const reached = symbol && outside.isData(use) ? reach(use, symbol, outside) : undefined;
    const isCode = symbol && symbol.flags & (ts.SymbolFlags.Class | ts.SymbolFlags.Function);
    if (reached && !isCode) return captured(use, symbol, reached, outside);
    const node = symbol && shippable(symbol);
    if (!symbol || !node) return refusal(outside.isData(use) ? "unreachable" : "unknownFunction", use);
    const name = nameOf(symbol);
    const isData = isPlainData(resolver.checker.getTypeOfSymbol(symbol), resolver);
    const uses = name ? this.#usesOf(name.text, (each) => resolver.symbolAt(each) === symbol) : [];
    const changes = uses.filter((each) => (isData ? !onlyReads(each, resolver) : configures(each, resolver.checker)));
    return { kind: "declared", symbol, node, setUp: this.#setUpBy(changes, node), witnesses: [] };
  }

  #importLink(imported: Imported, use: ts.Node): Link {
    const { checker } = this.#outside.resolver;
    if (isOwnSpecifier(imported.specifier)) return refusal("tied", use);
    if (isBuiltin(imported.specifier)) return imported;
    const isSame = (each: ts.Node): boolean => importOf(each, checker)?.specifier === imported.specifier;
    const changes = this.#usesOf(use.getText(), (each) => configures(each, checker) && isSame(each));
    return { ...imported, setUp: this.#setUpBy(changes, undefined) };
  }

  /** Throughout the project. */
  #usesOf(name: string, test: (use: ts.Node) => boolean): ts.Node[] {
    const { program } = this.#outside.resolver;
    return program
      .getSourceFiles()
      .filter((file) => isProjectSource(file) && file.text.includes(name))
      .flatMap((file) => identifiersNamed(file, name))
      .filter((use) => ts.isIdentifier(use) && isReference(use) && test(use));
  }

  #setUpBy(changes: readonly ts.Node[], declaration: ts.Node | undefined): ts.Statement[] {
    return changes.flatMap((use) => {
      const statement = setUpStatement(use, declaration, this.#outside.site);
      if (statement) this.#outside.resolver.consult(statement);
      else this.#changes.push(use);
      return statement ?? [];
    });
  }
}

/** Links every name that `root` needs, at any remove. Gives the first that cannot be shipped. */
export function linkVouched(root: ts.Node, outside: Outside): Refusal | undefined {
  return new Linker(outside).linkAll(root);
}
