import { ts } from "ts-morph";
import { descendants } from "../syntax/nodes.ts";
import { declarationOf, hasModifier, isPublic } from "./checker.ts";

/** Declared as `accessor name`, which keeps its value in a `#private` field. */
export const isAutoAccessor = (property: ts.Symbol): boolean =>
  hasModifier(declarationOf(property), ts.ModifierFlags.Accessor);

export const isData = (property: ts.Symbol): boolean =>
  (property.flags & ts.SymbolFlags.Property) !== 0 || isAutoAccessor(property);

export const getterOf = (property: ts.Symbol): ts.GetAccessorDeclaration | undefined =>
  property.declarations?.find(ts.isGetAccessor);

export const hasSetter = (property: ts.Symbol): boolean => property.declarations?.some(ts.isSetAccessor) ?? false;

/** The `name` of `this.name`. */
export function ownMember(node: ts.Node | undefined): string | undefined {
  const isOwn = node && ts.isPropertyAccessExpression(node) && node.expression.kind === ts.SyntaxKind.ThisKeyword;
  return isOwn ? node.name.text : undefined;
}

/** The member that an accessor's getter does nothing but return. */
export function returnedMember(accessor: ts.Symbol): string | undefined {
  const statement = getterOf(accessor)?.body?.statements[0];
  return statement && ts.isReturnStatement(statement) ? ownMember(statement.expression) : undefined;
}

/**
 * The accessors that are fields, each with the private members that it stands for. One that is derived from other
 * fields is left out: assigning to it on decoding could only disturb them.
 */
export function accessorFields(properties: readonly ts.Symbol[]): Map<ts.Symbol, ts.Symbol[]> {
  const unclaimed = new Map(
    properties.filter((each) => isData(each) && !isPublic(each)).map((each) => [each.name, each]),
  );
  const accessors = properties.filter((each) => getterOf(each) && isPublic(each));
  const pairs = accessors.filter(hasSetter);
  const fields = new Map<ts.Symbol, ts.Symbol[]>();
  const claim = (accessor: ts.Symbol, names: readonly (string | undefined)[]): void => {
    const backing = names.flatMap((name) => unclaimed.get(name ?? "") ?? []);
    if (backing.length === 0 || fields.has(accessor)) return;
    for (const { name } of backing) unclaimed.delete(name);
    fields.set(accessor, backing);
  };

  for (const accessor of [...pairs, ...accessors]) claim(accessor, [returnedMember(accessor)]);
  for (const pair of pairs) {
    const read = [...descendants(getterOf(pair) as ts.Node)].flatMap((node) => ownMember(node) ?? []);
    claim(pair, [`_${pair.name}`, ...read.filter((name) => name.startsWith("#"))]);
    // Its state is out of sight: behind a declaration file, or in a WeakMap.
    if (read.length === 0 && !fields.has(pair)) fields.set(pair, []);
  }
  return fields;
}
