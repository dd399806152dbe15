import { posix } from "node:path";
import { ts } from "ts-morph";
import { declarationOf, hasModifier, resolveAlias } from "./checker.ts";

/** How generated code gets hold of a class: `path` is a chain of names, in the given scope or from the given module. */
export type ClassAccess =
  | { readonly kind: "file" | "local"; readonly path: readonly string[] }
  | { readonly kind: "import"; readonly from: string; readonly path: readonly string[] };

/** The variable or namespace through which a class is reached, and the names that lead on from it. */
function rootOf(
  checker: ts.TypeChecker,
  symbol: ts.Symbol,
): { root: ts.Symbol; name?: string; members: string[] } | undefined {
  let node: ts.Node | undefined = declarationOf(symbol);
  if (node && ts.isClassExpression(node)) node = ts.isVariableDeclaration(node.parent) ? node.parent : undefined;
  const members: string[] = [];
  while (node) {
    const name = ts.getNameOfDeclaration(node as ts.Declaration);
    const container: ts.Node = ts.isVariableDeclaration(node) ? node.parent.parent.parent : node.parent;
    const namespace: ts.Node = ts.isModuleBlock(container) ? container.parent : container;
    const isMember =
      ts.isModuleDeclaration(namespace) &&
      ts.isIdentifier(namespace.name) &&
      !(namespace.flags & ts.NodeFlags.GlobalAugmentation);
    const isVisible =
      node.getSourceFile().isDeclarationFile ||
      container === namespace ||
      hasModifier(node as ts.Declaration, ts.ModifierFlags.Export);
    if (!isMember || !isVisible || !name)
      return { root: (name && checker.getSymbolAtLocation(name)) ?? symbol, name: name?.getText(), members };
    members.unshift(name.getText());
    node = namespace;
  }
  return undefined;
}

function visibleAt(checker: ts.TypeChecker, name: string, node: ts.Node): ts.Symbol | undefined {
  const found = checker.resolveName(name, node, ts.SymbolFlags.Value, false);
  return found && checker.getExportSymbolOfSymbol(found);
}

/** The name under which `module` exports `root` as a value. */
function exportName(checker: ts.TypeChecker, module: ts.Symbol | undefined, root: ts.Symbol): string | undefined {
  if (module === undefined) return undefined;
  const values = checker.getTypeOfSymbol(module);
  return checker
    .getExportsOfModule(module)
    .find((each) => resolveAlias(checker, each) === root && values.getProperty(each.name))?.name;
}

function moduleSpecifiers(file: ts.SourceFile): ts.StringLiteralLike[] {
  // The checker's own list, which also has `import()` types and calls.
  return [...((file as { imports?: readonly ts.StringLiteralLike[] }).imports ?? [])].filter(
    (specifier) => specifier.pos >= 0,
  );
}

/** Spelled as the file's other relative imports are. With none, `.js` is what every build tool takes. */
function relativeSpecifier(file: ts.SourceFile, target: ts.SourceFile): string {
  const path = posix.relative(posix.dirname(file.fileName), target.fileName).replace(/^(?!\.\.\/)/, "./");
  const others = moduleSpecifiers(file)
    .map((specifier) => specifier.text)
    .filter((text) => text.startsWith("."));
  if (!target.isDeclarationFile && others.some((text) => /\.[cm]?tsx?$/.test(text))) return path;
  const isBare = others.length > 0 && !others.some((text) => /\.[cm]?[jt]sx?$/.test(text));
  return path.replace(/(?:\.d)?\.([cm]?)[jt]sx?$/, (_, format) => (isBare && !format ? "" : `.${format}js`));
}

/** The specifiers that might give the class, best first, each with its module. */
function* candidateModules(
  program: ts.Program,
  file: ts.SourceFile,
  home: ts.SourceFile,
): Iterable<[string, ts.Symbol | undefined]> {
  const checker = program.getTypeChecker();
  for (const specifier of moduleSpecifiers(file)) yield [specifier.text, checker.getSymbolAtLocation(specifier)];
  const isPackaged = (each: ts.SourceFile): boolean =>
    program.isSourceFileFromExternalLibrary(each) || each.fileName.includes("/node_modules/");
  if (!isPackaged(home)) {
    yield [relativeSpecifier(file, home), checker.getSymbolAtLocation(home)];
    return;
  }
  // A package's class comes from the package, under a name by which the project imports it elsewhere.
  for (const other of program.getSourceFiles()) {
    if (other.isDeclarationFile || isPackaged(other)) continue;
    for (const specifier of moduleSpecifiers(other)) {
      if (!specifier.text.startsWith(".")) yield [specifier.text, checker.getSymbolAtLocation(specifier)];
    }
  }
}

/** How code at the top of the file of `at` can name a class; or for a local class, how `at` itself can. */
export function classAccess(program: ts.Program, symbol: ts.Symbol, at: ts.Node): ClassAccess | undefined {
  const checker = program.getTypeChecker();
  const found = rootOf(checker, symbol);
  if (found === undefined) return undefined;
  const { root, name, members } = found;
  const file = at.getSourceFile();
  const home = (declarationOf(root) as ts.Declaration).getSourceFile();

  if (name !== undefined && visibleAt(checker, name, file) === root) return { kind: "file", path: [name, ...members] };
  if (home === file) {
    return name !== undefined && visibleAt(checker, name, at) === root
      ? { kind: "local", path: [name, ...members] }
      : undefined;
  }
  // Never through the file's own import, which a build drops if it is used only as a type.
  for (const [from, module] of candidateModules(program, file, home)) {
    const exported = exportName(checker, module, root);
    if (exported !== undefined) return { kind: "import", from, path: [exported, ...members] };
  }
  return undefined;
}
