import { ts } from "ts-morph";
import type { Path } from "../../runtime/expression/nodes.ts";
import {
  accessedName,
  contains,
  type FunctionNode,
  isAccess,
  isCallee,
  isConst,
  keyOf,
  parametersOf,
  withWrappers,
} from "../syntax/nodes.ts";
import { usesArguments } from "../syntax/resolver.ts";
import { resolveCallable } from "./callables.ts";
import { ifLiftable } from "./fallback.ts";
import type { Scope } from "./scope.ts";

/** Helpers followed for one closure. Past this, an argument counts as read whole. */
const MAX_HELPERS = 200;

interface Search {
  readonly scope: Scope;
  /** Code that does not run. */
  readonly skipped: readonly ts.Node[];
  readonly entered: readonly ts.Node[];
  readonly budget: { helpers: number };
}

/** Whether the function can reach its arguments other than by their names. */
export function hidesItsReads(fn: FunctionNode): boolean {
  return usesArguments(fn) || parametersOf(fn).some((parameter) => parameter.dotDotDotToken);
}

/** A stored property. A getter, or `length`, looks at more of its object than its name says. */
function isStored(property: ts.Symbol | undefined, { scope }: Search): boolean {
  const declarations = scope.resolver.follow(property)?.declarations ?? [];
  const isComputed = ((property?.flags ?? 0) & (ts.SymbolFlags.Accessor | ts.SymbolFlags.Method)) !== 0;
  return !isComputed && !declarations.some((declaration) => scope.resolver.isStandard(declaration));
}

function readsOfArgument(call: ts.CallExpression, arg: ts.Node, path: Path, search: Search): Path[] {
  const callable = ifLiftable(() => resolveCallable(call.expression, search.scope));
  const fn = callable?.kind === "source" ? callable.node : undefined;
  if (!fn || search.entered.includes(fn) || --search.budget.helpers < 0) return [path];
  if (hidesItsReads(fn) || call.arguments.some(ts.isSpreadElement)) return [path];
  const parameter = parametersOf(fn)[call.arguments.indexOf(arg as ts.Expression)];
  return parameter ? readsOfName(parameter.name, path, { ...search, entered: [...search.entered, fn] }) : [path];
}

/** What is read of the value at `path`, where `use` stands for it. */
function readsOfUse(use: ts.Node, path: Path, search: Search): Path[] {
  const node = withWrappers(use);
  const { parent } = node;
  if (isAccess(parent) && parent.expression === node && !isCallee(withWrappers(parent))) {
    const index = ts.isElementAccessExpression(parent) ? parent.argumentExpression : undefined;
    const name = index && ts.isNumericLiteral(index) ? index : accessedName(parent);
    const isPart = name && !ts.isPrivateIdentifier(name) && isStored(search.scope.resolver.symbolAt(name), search);
    return isPart ? readsOfUse(parent, [...path, name.text], search) : [path];
  }
  if (isConst(parent) && parent.initializer === node) return readsOfName(parent.name, path, search);
  if (ts.isCallExpression(parent) && parent.expression !== node) return readsOfArgument(parent, node, path, search);
  return [path];
}

function readsOfPattern(pattern: ts.BindingPattern, path: Path, search: Search): Path[] {
  const { resolver } = search.scope;
  // An array pattern iterates, so every item before the last that it names must be there.
  if (ts.isArrayBindingPattern(pattern)) return [path];
  return pattern.elements.flatMap((element) => {
    const key = element.dotDotDotToken ? undefined : keyOf(element.propertyName ?? element.name);
    if (key === undefined || !isStored(resolver.checker.getPropertyOfType(resolver.typeOf(pattern), key), search)) {
      return [path];
    }
    return readsOfName(element.name, [...path, key], search);
  });
}

function readsOfName(name: ts.BindingName, path: Path, search: Search): Path[] {
  const runs = (use: ts.Node): boolean => !search.skipped.some((skipped) => contains(skipped, use));
  const paths = ts.isIdentifier(name)
    ? search.scope.resolver
        .usesOf(name)
        .filter(runs)
        .flatMap((use) => readsOfUse(use, path, search))
    : readsOfPattern(name, path, search);
  // The object that an unused name was taken from must still be there.
  return paths.length === 0 && path.length > 1 ? [path] : paths;
}

function shortest(paths: readonly Path[]): Path[] {
  const startsWith = (path: Path, prefix: Path): boolean => prefix.every((name, index) => path[index] === name);
  const isCovered = (path: Path, index: number): boolean =>
    paths.some((other, at) => startsWith(path, other) && (other.length < path.length || at < index));
  return paths.filter((path, index) => !isCovered(path, index));
}

/** For each of the first `count` parameters, the only parts of it that `fn` reads, or `undefined` for all of it. */
export function readsOf(
  fn: FunctionNode,
  count: number,
  skipped: readonly ts.Node[],
  scope: Scope,
): (Path[] | undefined)[] {
  const search: Search = { scope, skipped, entered: [fn], budget: { helpers: MAX_HELPERS } };
  return parametersOf(fn)
    .slice(0, count)
    .map(({ name }) => shortest(readsOfName(name, [], search)))
    .map((paths) => (paths[0]?.length === 0 ? undefined : paths));
}
