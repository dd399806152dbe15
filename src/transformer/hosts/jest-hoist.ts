import { ts } from "ts-morph";

/** The calls that Jest's documentation says take effect ahead of the imports above them. */
const HOISTED = new Set(["mock", "unmock", "deepUnmock", "enableAutomock", "disableAutomock"]);

const importsJest = (node: ts.Node): node is ts.ImportDeclaration =>
  ts.isImportDeclaration(node) && (node.moduleSpecifier as ts.StringLiteral).text === "@jest/globals";

/** How the file spells the `jest` object. */
function namesOfJest(file: ts.SourceFile): string[] {
  const imported = file.statements.filter(importsJest).flatMap(({ importClause }) => {
    const bindings = importClause?.namedBindings;
    if (!bindings) return [];
    if (ts.isNamespaceImport(bindings)) return `${bindings.name.text}.jest`;
    return bindings.elements.flatMap(({ name, propertyName = name }) =>
      propertyName.text === "jest" ? name.text : [],
    );
  });
  return ["jest", ...imported];
}

function spelling(node: ts.Expression): string {
  if (ts.isPropertyAccessExpression(node)) return `${spelling(node.expression)}.${node.name.text}`;
  return ts.isIdentifier(node) ? node.text : "";
}

/** Moves `jest.mock(...)` and its kin to the top of their block, as Jest's own transformer does. */
export const hoistMocks: ts.TransformerFactory<ts.SourceFile> = (context) => (file) => {
  if (!file.text.includes("jest")) return file;
  const names = namesOfJest(file);

  function isMocking(node: ts.Expression): boolean {
    if (!ts.isCallExpression(node) || !ts.isPropertyAccessExpression(node.expression)) return false;
    const { name, expression: owner } = node.expression;
    return HOISTED.has(name.text) && (names.includes(spelling(owner)) || isMocking(owner));
  }

  function rank(statement: ts.Statement): number {
    if (!ts.isExpressionStatement(statement)) return importsJest(statement) ? 1 : 3;
    if (ts.isStringLiteral(statement.expression)) return 0;
    return isMocking(statement.expression) ? 2 : 3;
  }

  function visit(original: ts.Node): ts.Node {
    const node = ts.visitEachChild(original, visit, context);
    if (!(ts.isSourceFile(node) || ts.isBlock(node)) || !node.statements.map(rank).includes(2)) return node;
    const statements = node.statements.toSorted((a, b) => rank(a) - rank(b));
    const { factory } = context;
    return ts.isBlock(node) ? factory.updateBlock(node, statements) : factory.updateSourceFile(node, statements);
  }

  return visit(file) as ts.SourceFile;
};
