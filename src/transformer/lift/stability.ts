import { ts } from "ts-morph";
import { accessedName, enclosingFunction, hasModifier, isAccess, isConst, withWrappers } from "../syntax/nodes.ts";
import type { Resolver } from "../syntax/resolver.ts";
import { assignmentsTo, isFlat, isNeverMutated, withoutFreeze } from "./mutation.ts";

/** Whether `node` gives a value that, at every depth, nothing else has a reference to. */
function isFreshValue(node: ts.Expression | undefined, resolver: Resolver): boolean {
  if (node === undefined) return false;
  const value = withoutFreeze(node, resolver);
  const type = resolver.typeOf(value);
  if (resolver.isPrimitive(type) || ts.isRegularExpressionLiteral(value)) return true;
  if (ts.isNewExpression(value)) {
    const name = resolver.globalName(value.expression);
    return name === "Date" || name === "RegExp" || ((name === "Set" || name === "Map") && isFlat(type, resolver));
  }
  if (ts.isArrayLiteralExpression(value)) {
    return isFlat(type, resolver) || value.elements.every((item) => isFreshValue(item, resolver));
  }
  const isFresh = (part: ts.Node): boolean => ts.isPropertyAssignment(part) && isFreshValue(part.initializer, resolver);
  return ts.isObjectLiteralExpression(value) && (isFlat(type, resolver) || value.properties.every(isFresh));
}

function isReadonlyPrimitive(access: ts.Node, resolver: Resolver): boolean {
  const name = isAccess(access) ? accessedName(access) : undefined;
  const declaration = name && resolver.symbolAt(name)?.valueDeclaration;
  if (!declaration || !ts.isClassLike(ts.isParameter(declaration) ? declaration.parent.parent : declaration.parent)) {
    return false;
  }
  return hasModifier(declaration, ts.ModifierFlags.Readonly) && resolver.isPrimitive(resolver.typeOf(access));
}

/** Unlike a module's export, a namespace's can be assigned by any file, and so can a script's variable. */
function isWritableElsewhere(declaration: ts.Declaration): boolean {
  if (enclosingFunction(declaration) !== undefined) return false;
  const isInNamespace = ts.findAncestor(declaration, ts.isModuleBlock) !== undefined;
  return isInNamespace
    ? hasModifier(declaration, ts.ModifierFlags.Export)
    : !ts.isExternalModule(declaration.getSourceFile());
}

/** Whether no call of a closure can change what `use` reads from the variable `symbol`, or from `this`. */
export function isStable(use: ts.Node, symbol: ts.Symbol | undefined, resolver: Resolver): boolean {
  const readsFixedField = isReadonlyPrimitive(withWrappers(use).parent, resolver);
  const declaration = symbol?.valueDeclaration;
  if (declaration === undefined) return readsFixedField;
  if (ts.isPropertyDeclaration(declaration)) return isReadonlyPrimitive(use, resolver);
  const name = ts.getNameOfDeclaration(declaration);
  if (name === undefined || !ts.isIdentifier(name)) return false;
  if (!isConst(declaration)) {
    const owner = enclosingFunction(declaration);
    const isSetByAFunction = assignmentsTo(name, resolver).some((each) => enclosingFunction(each) !== owner);
    if (isSetByAFunction || isWritableElsewhere(declaration) || declaration.getSourceFile().isDeclarationFile)
      return false;
  }
  if (readsFixedField || resolver.isPrimitive(resolver.typeOf(use))) return true;
  return isConst(declaration) && isFreshValue(declaration.initializer, resolver) && isNeverMutated(name, resolver);
}
