import { ts } from "ts-morph";
import { array, literal } from "../../runtime/expression/build.ts";
import type { Entry, Expr } from "../../runtime/expression/nodes.ts";
import { keyOf } from "../syntax/nodes.ts";
import { lower } from "./expressions.ts";
import { ifLiftable, refuse } from "./fallback.ts";
import { callAt } from "./operators.ts";
import type { Scope } from "./scope.ts";

export function lowerTemplate(node: ts.TemplateExpression, scope: Scope): Expr {
  const text = (part: ts.TemplateLiteralLikeNode): Expr[] => (part.text === "" ? [] : [literal(part.text)]);
  const rest = node.templateSpans.flatMap((span) => [lower(span.expression, scope), ...text(span.literal)]);
  return callAt(node, scope, "template", [...text(node.head), ...rest]);
}

export function lowerPattern(node: ts.RegularExpressionLiteral): Expr {
  const end = node.text.lastIndexOf("/");
  const flags = node.text.slice(end + 1);
  if (flags.includes("y")) refuse("statefulPattern", node);
  try {
    return { kind: "constant", value: new RegExp(node.text.slice(1, end), flags) };
  } catch {
    // Its syntax is newer than the Node that is building it.
    return refuse("syntax", node);
  }
}

/** `[a, ...b, c]` becomes `[a].concat(Array.from(b), [c])`. */
export function lowerItems(items: readonly ts.Expression[], node: ts.Node, scope: Scope): Expr {
  const parts: Expr[] = [];
  let run: Expr[] | undefined;
  for (const item of items) {
    if (ts.isSpreadElement(item)) {
      run = undefined;
      parts.push(callAt(item, scope, "Array.from", [lower(item.expression, scope)]));
    } else {
      if (run === undefined) {
        run = [];
        parts.push(array(run));
      }
      run.push(lower(item, scope));
    }
  }
  return parts.length > 1 ? callAt(node, scope, "Array#concat", parts) : (parts[0] ?? array([]));
}

/** Undefined for a computed key that is not known at build time. */
function nameOf(name: ts.PropertyName, scope: Scope): string | undefined {
  if (!ts.isComputedPropertyName(name)) return keyOf(name) ?? refuse("syntax", name);
  const key = ifLiftable(() => lower(name.expression, { ...scope, outside: "constant" }));
  return key?.kind === "literal" ? String(key.value) : undefined;
}

function lowerEntry(node: ts.ObjectLiteralElementLike, scope: Scope): Entry {
  if (ts.isSpreadAssignment(node)) return { value: lower(node.expression, scope) };
  if (ts.isShorthandPropertyAssignment(node)) return { name: node.name.text, value: lower(node.name, scope) };
  if (!ts.isPropertyAssignment(node)) refuse("syntax", node, "a method in an object literal");
  const name = nameOf(node.name, scope);
  if (name === undefined) {
    const key = lower((node.name as ts.ComputedPropertyName).expression, scope);
    return { value: callAt(node, scope, "Object.entry", [key, lower(node.initializer, scope)]) };
  }
  if (name === "__proto__" && !ts.isComputedPropertyName(node.name)) refuse("syntax", node, "setting a prototype");
  return { name, value: lower(node.initializer, scope) };
}

export function lowerObject(node: ts.ObjectLiteralExpression, scope: Scope): Expr {
  return { kind: "object", entries: node.properties.map((property) => lowerEntry(property, scope)) };
}
