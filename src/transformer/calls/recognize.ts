import { ts } from "ts-morph";
import { accessedName, isAccess, isFunctionLiteral, parametersOf, unwrap } from "../syntax/nodes.ts";
import type { Resolver } from "../syntax/resolver.ts";
import { type Tag, taggedNames, tagsOf } from "./tags.ts";

/** A tag, with the parameter that it names and the arguments that the call gives for it. */
export interface Slot extends Tag {
  readonly index: number;
  readonly type: () => ts.Type;
  readonly args: readonly ts.Expression[];
}

export interface TaggedCall {
  readonly node: ts.CallExpression;
  /** The function's or method's name, as the caller spells it. */
  readonly method: string;
  readonly slots: readonly Slot[];
}

/** Whether `symbol` is something tagged under another name, or could hold it. No type is computed. */
function mayBeRenamed(symbol: ts.Symbol | undefined, names: ReadonlySet<string>): boolean {
  const declaration = symbol?.valueDeclaration;
  if (symbol === undefined || declaration === undefined) return false;
  if (names.has(symbol.name) || ts.isBindingElement(declaration) || ts.isExportAssignment(declaration)) return true;
  if (ts.isFunctionDeclaration(declaration)) return names.has(declaration.name?.text ?? "");
  if (!ts.isVariableDeclaration(declaration) && !ts.isParameter(declaration)) return false;
  if (declaration.type) return !ts.isFunctionTypeNode(declaration.type);
  return declaration.initializer !== undefined && !isFunctionLiteral(declaration.initializer);
}

/** A first sieve, so that the checker is asked about few of a project's calls. */
function mayBeTagged(callee: ts.Expression, resolver: Resolver): boolean {
  const names = taggedNames(resolver.program);
  if (!isAccess(callee)) {
    if (!ts.isIdentifier(callee)) return ts.isConditionalExpression(callee);
    return names.has(callee.text) || mayBeRenamed(resolver.peek(callee), names);
  }
  const name = accessedName(callee);
  // As in `read[format](path)`.
  if (name === undefined) return /\bread$/.test(callee.expression.getText());
  if (names.has(name.text)) return true;
  const owner = ts.isIdentifier(callee.expression) ? resolver.peek(callee.expression) : undefined;
  return (
    owner !== undefined && (owner.flags & ts.SymbolFlags.ValueModule) !== 0 && mayBeRenamed(resolver.peek(name), names)
  );
}

/** The call, if the signature that it resolves to has `@clearset` tags. Its name and its file do not matter. */
export function taggedCall(node: ts.CallExpression, resolver: Resolver): TaggedCall | undefined {
  const { checker } = resolver;
  const callee = unwrap(node.expression);
  // Type arguments are rare enough to ask about, and are how `read.csv<T>` is known: no declaration spells its name.
  if (node.typeArguments === undefined && !mayBeTagged(callee, resolver)) return undefined;
  const candidates = resolver.signaturesOf(resolver.typeOf(node.expression));
  if (!candidates.some(({ declaration }) => tagsOf(declaration).length > 0)) return undefined;
  const signature = checker.getResolvedSignature(node);
  const declaration = signature?.declaration;
  if (signature === undefined || declaration === undefined || ts.isJSDocSignature(declaration)) return undefined;
  resolver.consult(declaration);
  const parameters = parametersOf(declaration);
  const slots = tagsOf(declaration).flatMap((tag): Slot[] => {
    const index = parameters.findIndex(({ name }) => ts.isIdentifier(name) && name.text === tag.parameter);
    if (index < 0) return [];
    const args = node.arguments.slice(index, parameters[index].dotDotDotToken ? undefined : index + 1);
    return [{ ...tag, index, args, type: () => signature.getTypeParameterAtPosition(index) }];
  });
  const method = isAccess(callee) ? accessedName(callee)?.text : callee.getText();
  return { node, method: method ?? "", slots };
}

export function slotsFor({ slots }: TaggedCall, ...actions: string[]): Slot[] {
  return slots.filter(({ action }) => actions.includes(action));
}
