import { ts } from "ts-morph";

export interface Insertion {
  readonly at: number;
  readonly text: string;
}

const isOurs = (node: ts.Statement): node is ts.ImportDeclaration =>
  ts.isImportDeclaration(node) &&
  (node.moduleSpecifier as ts.StringLiteral).text === "clearset" &&
  !node.importClause?.isTypeOnly;

/** How to spell clearset's export `name` at `site`, and the import to add for that, if one is needed. */
export function importName(name: string, site: ts.Node, checker: ts.TypeChecker): [string, Insertion[]] {
  const file = site.getSourceFile();
  const meaningOf = (local: string) =>
    checker.resolveName(local, site, ts.SymbolFlags.Value | ts.SymbolFlags.Alias, false);
  const isInScope = (declaration: ts.ImportSpecifier | ts.NamespaceImport) =>
    meaningOf(declaration.name.text)?.declarations?.includes(declaration);

  const bindings = file.statements.filter(isOurs).flatMap(({ importClause }) => importClause?.namedBindings ?? []);
  const specifiers = bindings.filter(ts.isNamedImports).flatMap(({ elements }) => elements);
  const imported = specifiers.find(
    (each) => (each.propertyName ?? each.name).text === name && !each.isTypeOnly && isInScope(each),
  );
  if (imported) return [imported.name.text, []];
  const namespace = bindings.filter(ts.isNamespaceImport).find(isInScope);
  if (namespace) return [`${namespace.name.text}.${name}`, []];

  let local = name;
  for (let count = 1; meaningOf(local); count++) local = `${name}${count}`;
  const specifier = local === name ? name : `${name} as ${local}`;
  const last = specifiers.at(-1);
  if (last) return [local, [{ at: last.end, text: `, ${specifier}` }]];
  return [local, [newImport(file, `import { ${specifier} } from "clearset";`)]];
}

/** Ahead of the first statement that is not a directive, and of its doc comment. */
function newImport(file: ts.SourceFile, text: string): Insertion {
  const isDirective = (node: ts.Statement) => ts.isExpressionStatement(node) && ts.isStringLiteral(node.expression);
  const first = file.statements.find((statement) => !isDirective(statement));
  return { at: first?.getStart(file, true) ?? 0, text: text + (file.text.includes("\r\n") ? "\r\n" : "\n") };
}
