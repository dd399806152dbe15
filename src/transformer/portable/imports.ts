import { ts } from "ts-morph";
import { isInstalled, isOwnSpecifier, isTypeScript } from "../project/paths.ts";
import type { Imported } from "./links.ts";

function exportOf(node: ts.Node): [specifier: ts.Expression | undefined, name: string] {
  if (ts.isImportSpecifier(node))
    return [node.parent.parent.parent.moduleSpecifier, (node.propertyName ?? node.name).text];
  if (ts.isExportSpecifier(node)) return [node.parent.parent.moduleSpecifier, (node.propertyName ?? node.name).text];
  if (ts.isImportClause(node)) return [node.parent.moduleSpecifier, "default"];
  if (ts.isNamespaceImport(node)) return [node.parent.parent.moduleSpecifier, "*"];
  if (ts.isNamespaceExport(node)) return [node.parent.moduleSpecifier, "*"];
  const isRequire = ts.isImportEqualsDeclaration(node) && ts.isExternalModuleReference(node.moduleReference);
  return [isRequire ? (node.moduleReference as ts.ExternalModuleReference).expression : undefined, "="];
}

export function isProjectSource({ fileName }: ts.SourceFile): boolean {
  return isTypeScript(fileName) && !isInstalled(fileName);
}

/** The import by which `node` comes into the project from a module that is not the project's own TypeScript. */
export function importOf(node: ts.Node, checker: ts.TypeChecker): Imported | undefined {
  const isShorthand = ts.isShorthandPropertyAssignment(node.parent) && node.parent.name === node;
  let symbol = isShorthand ? checker.getShorthandAssignmentValueSymbol(node.parent) : checker.getSymbolAtLocation(node);
  for (const seen = new Set<ts.Symbol>(); symbol && symbol.flags & ts.SymbolFlags.Alias && !seen.has(symbol); ) {
    seen.add(symbol);
    const [specifier, name] = symbol.declarations ? exportOf(symbol.declarations[0]) : [];
    if (specifier && name && ts.isStringLiteralLike(specifier)) {
      const home = checker.getSymbolAtLocation(specifier)?.valueDeclaration?.getSourceFile();
      if (!home || !isProjectSource(home) || isOwnSpecifier(specifier.text)) {
        return { kind: "imported", specifier: specifier.text, name, importer: specifier.getSourceFile(), setUp: [] };
      }
    }
    symbol = checker.getImmediateAliasedSymbol(symbol);
  }
  return undefined;
}
