import { ts } from "ts-morph";
import { insideMark } from "../calls/passed.ts";
import { isAccess, isAssignment, isFunctionLiteral, isIncrement, unwrap } from "../syntax/nodes.ts";
import { giveUp, invoke, invokeMethod } from "./calls.ts";
import { construct, defineClass, initializeBase } from "./classes.ts";
import { change, collection, consume, contentsOf, itemsOf, look, read, tuple } from "./heap.ts";
import { accessedKey, assign, keyIn } from "./patterns.ts";
import { codeOf, make, type Place, type Proof } from "./proof.ts";
import { patternOf } from "./standard/globals.ts";
import {
  type Arguments,
  argumentsFrom,
  type Frame,
  NOTHING,
  OUTER_PRIMITIVE,
  PRIMITIVES,
  SPREAD,
  UNNAMED,
  union,
  type Values,
  VOUCHED,
} from "./values.ts";
import { readOutside, readThis, readVariable } from "./variables.ts";
import { linkVouched } from "./vouched.ts";

const { SyntaxKind: Kind } = ts;

// biome-ignore format: a list
const CHOOSING = new Set([
  Kind.AmpersandAmpersandToken, Kind.BarBarToken, Kind.QuestionQuestionToken,
  Kind.AmpersandAmpersandEqualsToken, Kind.BarBarEqualsToken, Kind.QuestionQuestionEqualsToken,
]);

function converted(values: Values, at: Place): Values {
  consume(values, at);
  return PRIMITIVES;
}

function binary(node: ts.BinaryExpression, frame: Frame): Values {
  const at = { node, frame };
  const { kind } = node.operatorToken;
  const left = kind === Kind.EqualsToken ? NOTHING : evaluate(node.left, frame);
  const right = evaluate(node.right, frame);
  const isNull = (side: ts.Expression): boolean => /^(null|undefined)$/.test(side.getText());
  if (kind === Kind.EqualsEqualsEqualsToken || kind === Kind.ExclamationEqualsEqualsToken) return PRIMITIVES;
  if (kind === Kind.EqualsEqualsToken || kind === Kind.ExclamationEqualsToken) {
    return isNull(node.right) ? PRIMITIVES : converted(union(left, right), at);
  }
  if (kind === Kind.CommaToken) return right;
  const result =
    kind === Kind.EqualsToken || CHOOSING.has(kind) ? union(left, right) : converted(union(left, right), at);
  if (isAssignment(node)) assign(node.left, result, at);
  return result;
}

function argumentsOf(nodes: readonly ts.Expression[] = [], frame: Frame): Arguments {
  const values = nodes.map((node) =>
    ts.isSpreadElement(node) ? itemsOf(evaluate(node.expression, frame), { node, frame }) : evaluate(node, frame),
  );
  const spread = nodes.findIndex(ts.isSpreadElement);
  return spread < 0 ? { listed: values } : { listed: values.slice(0, spread), rest: union(...values.slice(spread)) };
}

function callOf(callee: ts.Expression, args: () => Arguments, at: Place): Values {
  const { frame } = at;
  const node = unwrap(callee);
  if (node.kind === Kind.SuperKeyword) return initializeBase(readThis(node, frame), args(), at);
  if (!isAccess(node) || frame.proof.outside.isName(node)) return invoke(evaluate(node, frame), NOTHING, args(), at);
  const receivers = evaluate(node.expression, frame);
  const name = accessedKey(node, frame);
  if (name !== undefined) return invokeMethod(receivers, name, args(), at);
  frame.proof.refuse("unknownFunction", node);
  return invoke(union(read(receivers, name, at), [frame.proof.outer]), receivers, args(), at);
}

function call(node: ts.CallExpression, frame: Frame): Values {
  const { proof } = frame;
  const marked = frame.parent === undefined ? insideMark("pure", node, proof.resolver) : undefined;
  if (marked === undefined) return callOf(node.expression, () => argumentsOf(node.arguments, frame), { node, frame });
  proof.refusal ??= linkVouched(node, proof.outside);
  return [VOUCHED];
}

function objectLiteral(node: ts.ObjectLiteralExpression, frame: Frame): Values {
  const { proof } = frame;
  const object = make({ node, frame });
  const lastSpread = node.properties.findLastIndex(ts.isSpreadAssignment);
  for (const [index, member] of node.properties.entries()) {
    const at = { node: member, frame };
    if (ts.isSpreadAssignment(member)) {
      const source = evaluate(member.expression, frame);
      proof.addAt(object.fields, SPREAD, contentsOf(source, at));
      continue;
    }
    const key = keyIn(member.name, frame);
    if (key !== undefined && index > lastSpread) object.own.add(key);
    let values: Values;
    if (key === "__proto__" || ts.isAccessor(member)) values = giveUp(at);
    else if (ts.isMethodDeclaration(member)) values = [codeOf(member, frame)];
    else values = evaluate(ts.isPropertyAssignment(member) ? member.initializer : member.name, frame);
    proof.addAt(object.fields, key ?? UNNAMED, values);
  }
  return [object];
}

function arrayLiteral(node: ts.ArrayLiteralExpression, frame: Frame): Values {
  const at = { node, frame };
  const items = argumentsOf(node.elements, frame);
  const isTuple = items.rest === undefined && items.listed.length <= 8;
  return isTuple ? [tuple(items.listed, at, "")] : collection(argumentsFrom(items, 0), at);
}

function taggedTemplate(node: ts.TaggedTemplateExpression, frame: Frame): Values {
  const parts = ts.isTemplateExpression(node.template) ? node.template.templateSpans : [];
  const args = (): Arguments => ({
    listed: [[OUTER_PRIMITIVE], ...parts.map((part) => evaluate(part.expression, frame))],
  });
  return callOf(node.tag, args, { node, frame });
}

/** Binding would find it too. This says so at build time. */
function isGetter(node: ts.AccessExpression, { outside }: Proof): boolean {
  const declaration = outside.symbolOf(node)?.valueDeclaration;
  return declaration !== undefined && ts.isAccessor(declaration) && !declaration.getSourceFile().isDeclarationFile;
}

function valuesOf(node: ts.Expression, frame: Frame): Values {
  const at = { node, frame };
  const { proof } = frame;
  if (ts.isIdentifier(node)) return readVariable(node, frame);
  if (isAccess(node)) {
    if (proof.outside.isName(node)) return readOutside(node, frame);
    const owners = evaluate(node.expression, frame);
    if (owners.some(({ kind }) => kind === "given") && isGetter(node, proof)) {
      proof.refuse("getter", node);
      look(owners);
    }
    return read(owners, accessedKey(node, frame), at);
  }
  if (ts.isBinaryExpression(node)) return binary(node, frame);
  if (ts.isCallExpression(node)) return call(node, frame);
  if (ts.isRegularExpressionLiteral(node)) return patternOf(node.text.slice(node.text.lastIndexOf("/")), at);
  if (ts.isLiteralExpression(node) || node.kind === Kind.TrueKeyword || node.kind === Kind.FalseKeyword)
    return PRIMITIVES;
  if (node.kind === Kind.NullKeyword || ts.isOmittedExpression(node)) return NOTHING;
  // `super.name` is among the methods of `this`.
  if (node.kind === Kind.ThisKeyword || node.kind === Kind.SuperKeyword) return readThis(node, frame);
  if (isFunctionLiteral(node)) return [codeOf(node, frame)];
  if (ts.isObjectLiteralExpression(node)) return objectLiteral(node, frame);
  if (ts.isArrayLiteralExpression(node)) return arrayLiteral(node, frame);
  if (ts.isNewExpression(node))
    return construct(evaluate(node.expression, frame), argumentsOf(node.arguments, frame), at);
  if (ts.isClassExpression(node)) return defineClass(node, frame);
  if (ts.isTaggedTemplateExpression(node)) return taggedTemplate(node, frame);
  if (ts.isConditionalExpression(node)) {
    evaluate(node.condition, frame);
    return union(evaluate(node.whenTrue, frame), evaluate(node.whenFalse, frame));
  }
  if (ts.isTemplateExpression(node)) {
    return converted(union(...node.templateSpans.map((span) => evaluate(span.expression, frame))), at);
  }
  if (ts.isPrefixUnaryExpression(node) || ts.isPostfixUnaryExpression(node)) {
    const operand = evaluate(node.operand, frame);
    if (node.operator !== Kind.ExclamationToken) consume(operand, at);
    if (isIncrement(node)) assign(node.operand, PRIMITIVES, at);
    return PRIMITIVES;
  }
  if (ts.isTypeOfExpression(node) || ts.isVoidExpression(node)) {
    evaluate(node.expression, frame);
    return PRIMITIVES;
  }
  if (ts.isDeleteExpression(node)) {
    const target = unwrap(node.expression);
    evaluate(target, frame);
    const owners = isAccess(target) ? evaluate(target.expression, frame) : giveUp(at);
    look(owners);
    change(owners, at);
    return PRIMITIVES;
  }
  if (!ts.isYieldExpression(node)) return giveUp(at);
  const yielded = evaluate(node.expression, frame);
  const items = node.asteriskToken ? itemsOf(yielded, at) : yielded;
  proof.add(frame.results, items);
  return node.asteriskToken ? items : NOTHING;
}

/** Follows `expression`, and gives all that its value may be. */
export function evaluate(expression: ts.Expression | undefined, frame: Frame): Values {
  if (expression === undefined) return NOTHING;
  const { proof } = frame;
  const node = unwrap(expression);
  proof.step();
  if (proof.skipped.has(expression) || proof.skipped.has(node)) return PRIMITIVES;
  const values = valuesOf(node, frame);
  proof.step(values.length);
  const isOuter = (value: Values[number]): boolean => value.kind === "given" && value.owner === "outside";
  if (!values.some(isOuter) || !proof.resolver.isPrimitive(proof.resolver.typeOf(node))) return values;
  return union(values.map((value) => (isOuter(value) ? OUTER_PRIMITIVE : value)));
}
