// The places that a value can be put in: a variable, a property, or a pattern of them.
import { ts } from "ts-morph";
import { accessedName, isAccess, keyOf, unwrap } from "../syntax/nodes.ts";
import { giveUp } from "./calls.ts";
import { evaluate } from "./expressions.ts";
import { collection, consume, contentsOf, itemsOf, read, write } from "./heap.ts";
import { make, type Place } from "./proof.ts";
import { type Frame, SPREAD, UNNAMED, union, type Values } from "./values.ts";
import { writeVariable } from "./variables.ts";

/** The key that `name` spells, or `undefined` once the expression that computes it has been followed. */
export function keyIn(name: ts.PropertyName | ts.BindingName, frame: Frame): string | undefined {
  const key = keyOf(name);
  if (key === undefined && ts.isComputedPropertyName(name)) {
    consume(evaluate(name.expression, frame), { node: name, frame });
  }
  return key;
}

/** As `keyIn`, for `a.name` and `a[name]`. */
export function accessedKey(node: ts.AccessExpression, frame: Frame): string | undefined {
  if (ts.isPropertyAccessExpression(node) || accessedName(node)) return accessedName(node)?.text;
  if (ts.isNumericLiteral(node.argumentExpression)) return node.argumentExpression.text;
  consume(evaluate(node.argumentExpression, frame), { node, frame });
  return undefined;
}

function restOf(values: Values, at: Place): Values {
  const rest = make(at);
  at.frame.proof.addAt(rest.fields, SPREAD, contentsOf(values, at));
  return [rest];
}

export function bindName(name: ts.BindingName, values: Values, frame: Frame): void {
  if (ts.isIdentifier(name)) {
    writeVariable(name, values, { node: name, frame });
    return;
  }
  const items = ts.isArrayBindingPattern(name) ? itemsOf(values, { node: name, frame }) : undefined;
  for (const [index, node] of name.elements.entries()) {
    if (ts.isOmittedExpression(node)) continue;
    const at = { node, frame };
    let part: Values;
    if (node.dotDotDotToken) part = items ? collection(items, at) : restOf(values, at);
    else part = items ? itemsOf(values, at, index) : read(values, keyIn(node.propertyName ?? node.name, frame), at);
    bindName(node.name, union(part, evaluate(node.initializer, frame)), frame);
  }
}

function assignProperties(pattern: ts.ObjectLiteralExpression, values: Values, at: Place): void {
  for (const node of pattern.properties) {
    if (ts.isSpreadAssignment(node)) {
      assign(node.expression, restOf(values, { ...at, node }), at);
      continue;
    }
    const part = read(values, keyIn(node.name, at.frame), at);
    if (ts.isPropertyAssignment(node)) assign(node.initializer, part, at);
    else if (!ts.isShorthandPropertyAssignment(node)) giveUp(at);
    else assign(node.name, union(part, evaluate(node.objectAssignmentInitializer, at.frame)), at);
  }
}

/** `target = values`. `at` is the whole assignment. */
export function assign(target: ts.Expression, values: Values, at: Place): void {
  const node = unwrap(target);
  const { frame } = at;
  if (ts.isIdentifier(node)) writeVariable(node, values, at);
  else if (isAccess(node)) write(evaluate(node.expression, frame), accessedKey(node, frame) ?? UNNAMED, values, at);
  else if (ts.isBinaryExpression(node)) assign(node.left, union(values, evaluate(node.right, frame)), at);
  else if (ts.isObjectLiteralExpression(node)) assignProperties(node, values, at);
  else if (ts.isArrayLiteralExpression(node)) {
    for (const [index, item] of node.elements.entries()) {
      if (ts.isSpreadElement(item)) assign(item.expression, collection(itemsOf(values, at), { node: item, frame }), at);
      else if (!ts.isOmittedExpression(item)) assign(item, itemsOf(values, at, index), at);
    }
  } else giveUp(at);
}
