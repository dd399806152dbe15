import { ts } from "ts-morph";
import { array, call, conditional, field, literal } from "../../runtime/expression/build.ts";
import type { Expr } from "../../runtime/expression/nodes.ts";
import { type FunctionNode, keyOf, parametersOf } from "../syntax/nodes.ts";
import { lower } from "./expressions.ts";
import { refuse } from "./fallback.ts";
import { andThen, type Flow, hold, next } from "./flow.ts";
import { isField } from "./properties.ts";
import { type Callable, isCallable, type Scope, withBinding } from "./scope.ts";
import { inTurn } from "./statements.ts";

type Target = ts.ParameterDeclaration | ts.BindingElement;

export const hintFor = (name: ts.BindingName | undefined): string =>
  name && ts.isIdentifier(name) ? name.text : "source";

function bindWithDefault({ name, initializer }: Target, value: Expr, scope: Scope): Flow {
  if (initializer === undefined) return bindPattern(name, value, scope);
  if (value.kind === "literal") {
    return bindPattern(name, value.value === undefined ? lower(initializer, scope) : value, scope);
  }
  return hold(value, hintFor(name), scope, (given) =>
    bindPattern(name, conditional(call("===", given, literal(undefined)), lower(initializer, scope), given), scope),
  );
}

function keyOfElement(element: ts.BindingElement): string {
  return keyOf(element.propertyName ?? element.name) ?? refuse("syntax", element, "a computed key");
}

function bindProperties(pattern: ts.ObjectBindingPattern, source: Expr, scope: Scope): Flow {
  const { resolver, lifting } = scope;
  return inTurn(pattern.elements, scope, (element, current) => {
    if (element.dotDotDotToken) {
      const taken = pattern.elements.slice(0, -1).map((other) => literal(keyOfElement(other)));
      return bindPattern(element.name, lifting.locate(call("Object.rest", source, ...taken), element), current);
    }
    const key = keyOfElement(element);
    const property = resolver.checker.getPropertyOfType(resolver.typeOf(pattern), key);
    if (!isField(property, resolver)) refuse("accessor", element, `\`${key}\``);
    return bindWithDefault(element, lifting.locate(field(source, key), element), current);
  });
}

function bindItems(pattern: ts.ArrayBindingPattern, source: Expr, scope: Scope): Flow {
  const { resolver, lifting } = scope;
  // Other iterables, such as a string, have other items than their indexes give.
  if (!resolver.checker.isArrayLikeType(resolver.typeOf(pattern))) refuse("syntax", pattern);
  return inTurn([...pattern.elements.entries()], scope, ([position, element], current) => {
    if (ts.isOmittedExpression(element)) return next(current);
    const index = literal(position);
    const item: Expr = element.dotDotDotToken
      ? call("Array#slice", source, index)
      : { kind: "index", of: source, index };
    return bindWithDefault(element, lifting.locate(item, element), current);
  });
}

/** Gives the variable `name`, or those in its pattern, their parts of `value`. */
export function bindPattern(name: ts.BindingName, value: Expr, scope: Scope): Flow {
  return hold(value, hintFor(name), scope, (held) => {
    if (ts.isObjectBindingPattern(name)) return bindProperties(name, held, scope);
    if (ts.isArrayBindingPattern(name)) return bindItems(name, held, scope);
    return next(withBinding(scope, symbolOf(name, scope), held));
  });
}

function symbolOf(name: ts.BindingName, scope: Scope): ts.Symbol {
  return (ts.isIdentifier(name) && scope.resolver.variableOf(name)) || refuse("syntax", name);
}

/** Evaluates all of `args` first, as a call does, and then binds the parameters of `fn` in order. */
export function bindParameters(fn: FunctionNode, args: readonly (Expr | Callable)[], scope: Scope): Flow {
  const parameters = parametersOf(fn);
  const held: (Expr | Callable)[] = [];
  const evaluated = inTurn([...args.entries()], scope, ([index, arg], current) => {
    const keep = (value: Expr | Callable): Flow => {
      held[index] = value;
      return next(current);
    };
    return isCallable(arg) ? keep(arg) : hold(arg, hintFor(parameters[index]?.name), current, keep);
  });
  const bindOne = ([index, parameter]: [number, ts.ParameterDeclaration], current: Scope): Flow => {
    if (parameter.dotDotDotToken) {
      const items = held.slice(index).map((arg) => (isCallable(arg) ? refuse("functionValue", parameter) : arg));
      return bindPattern(parameter.name, array(items), current);
    }
    const arg = held[index] ?? literal(undefined);
    if (isCallable(arg)) return next(withBinding(current, symbolOf(parameter.name, current), arg));
    return bindWithDefault(parameter, arg, current);
  };
  return andThen(evaluated, (after) => inTurn([...parameters.entries()], after, bindOne));
}
