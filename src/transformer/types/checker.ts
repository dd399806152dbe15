// Small questions for the checker. The few that its public API cannot answer are all here, and have tests.
import { ts } from "ts-morph";

export const hasFlag = (type: ts.Type, flags: ts.TypeFlags): boolean => (type.flags & flags) !== 0;

export function hasObjectFlag(type: ts.Type, flags: ts.ObjectFlags): boolean {
  return hasFlag(type, ts.TypeFlags.Object) && ((type as ts.ObjectType).objectFlags & flags) !== 0;
}

export const membersOf = (type: ts.Type): readonly ts.Type[] => (type.isUnion() ? type.types : [type]);

export const partsOf = (type: ts.Type): readonly ts.Type[] => (type.isIntersection() ? type.types : [type]);

export const declarationOf = (symbol: ts.Symbol | undefined): ts.Declaration | undefined =>
  symbol?.valueDeclaration ?? symbol?.declarations?.[0];

export function hasModifier(declaration: ts.Declaration | undefined, flags: ts.ModifierFlags): boolean {
  return declaration !== undefined && (ts.getCombinedModifierFlags(declaration) & flags) !== 0;
}

export function isMethod(property: ts.Symbol): boolean {
  return property.declarations?.some((each) => ts.isMethodDeclaration(each) || ts.isMethodSignature(each)) ?? false;
}

export const isMethodic = (type: ts.Type): boolean => type.getProperties().some(isMethod);

/** Declared as `#name`, which not even generated code can reach. */
export function isSecret(property: ts.Symbol): boolean {
  const declaration = declarationOf(property);
  const name = declaration && ts.getNameOfDeclaration(declaration);
  return name !== undefined && ts.isPrivateIdentifier(name);
}

export function isPublic(property: ts.Symbol): boolean {
  return !isSecret(property) && !hasModifier(declarationOf(property), ts.ModifierFlags.NonPublicAccessibilityModifier);
}

/** Whether TypeScript inferred the type from an object literal, or from the `...rest` of a pattern. */
export function isOfObjectLiteral(type: ts.Type): boolean {
  const declaration = declarationOf(type.getSymbol());
  return declaration !== undefined && (ts.isObjectLiteralExpression(declaration) || ts.isBindingElement(declaration));
}

/** An `any` that stands for a name that was not found. */
export function isUnresolved(type: ts.Type): boolean {
  return hasFlag(type, ts.TypeFlags.Any) && (type as { intrinsicName?: string }).intrinsicName !== "any";
}

export const isThisType = (type: ts.Type): boolean => (type as { isThisType?: boolean }).isThisType === true;

interface MappedType extends ts.Type {
  readonly modifiersType?: ts.Type;
  readonly constraintType?: ts.Type;
}

function asMapped(type: ts.Type): MappedType | undefined {
  if (!hasObjectFlag(type, ts.ObjectFlags.Mapped)) return undefined;
  // This makes the checker fill in the two properties.
  type.getProperties();
  return type;
}

/** The `T` of `Pick<T, K>`, `Partial<T>` and the like, however they are aliased. */
export function mappedSource(type: ts.Type): ts.Type | undefined {
  const source = asMapped(type)?.modifiersType;
  return source && !hasFlag(source, ts.TypeFlags.Unknown) ? source : undefined;
}

/** Whether a mapped type's keys depend on a type parameter. Its properties are then only those of the constraint. */
export function hasOpenKeys(type: ts.Type): boolean {
  const keys = asMapped(type)?.constraintType;
  const open = ts.TypeFlags.InstantiableNonPrimitive | ts.TypeFlags.Index;
  return (
    keys !== undefined &&
    membersOf(keys)
      .flatMap(partsOf)
      .some((key) => hasFlag(key, open))
  );
}

/** The interfaces and classes that `type` extends. */
export function basesOf(checker: ts.TypeChecker, type: ts.Type): readonly ts.Type[] {
  const declared = hasObjectFlag(type, ts.ObjectFlags.Reference) ? (type as ts.TypeReference).target : type;
  return declared.isClassOrInterface() ? checker.getBaseTypes(declared) : [];
}

/** The name of a type that JavaScript, the browser or Node.js declares. */
export function builtinName(program: ts.Program, type: ts.Type): string | undefined {
  const symbol = type.getSymbol();
  if (symbol === undefined || !(symbol.flags & (ts.SymbolFlags.Interface | ts.SymbolFlags.Class))) return undefined;
  const isBuiltin = (file: ts.SourceFile): boolean =>
    program.isSourceFileDefaultLibrary(file) || file.fileName.includes("/@types/node/");
  return symbol.declarations?.some((declaration) => isBuiltin(declaration.getSourceFile())) ? symbol.name : undefined;
}

/** What the user calls a type, unless it is anonymous or only a use of `Pick`, `Array` and the like. */
export function userNameOf(program: ts.Program, type: ts.Type): string | undefined {
  for (const symbol of [type.aliasSymbol, type.getSymbol()]) {
    const declaration = declarationOf(symbol);
    const name = declaration && ts.getNameOfDeclaration(declaration);
    if (name && ts.isIdentifier(name) && !program.isSourceFileDefaultLibrary(name.getSourceFile())) return name.text;
  }
  return undefined;
}

export function resolveAlias(checker: ts.TypeChecker, symbol: ts.Symbol | undefined): ts.Symbol | undefined {
  return symbol && symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
}
