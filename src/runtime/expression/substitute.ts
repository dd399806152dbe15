import type { Expr } from "./nodes.ts";
import { children, mapChildren, perNode, updated } from "./traverse.ts";

let namesMade = 0;

/** A variable name that nothing else uses, so that substituting under it can never capture. */
export function freshName(name: string): string {
  return `${writtenName(name)}#${namesMade++}`;
}

/** The name as the user wrote it. */
export function writtenName(name: string): string {
  return name.replace(/#\d+$/, "");
}

export function replaceRow(expr: Expr, row: Expr): Expr {
  return expr.kind === "row" ? row : mapChildren(expr, (child) => replaceRow(child, row));
}

export function replaceVariable(expr: Expr, name: string, value: Expr): Expr {
  if (!freeVariables(expr).includes(name)) return expr;
  if (expr.kind === "variable") return value;
  if (expr.kind === "let" && expr.name === name) {
    return updated(expr, { value: replaceVariable(expr.value, name, value) });
  }
  return mapChildren(expr, (child) => replaceVariable(child, name, value));
}

/** Each use of a variable that `expr` does not bind itself. */
export const freeVariables: (expr: Expr) => readonly string[] = /* @__PURE__ */ perNode((expr) => {
  if (expr.kind === "variable") return [expr.name];
  if (expr.kind === "function") return freeVariables(expr.body).filter((name) => !expr.parameters.includes(name));
  if (expr.kind === "let") {
    return [...freeVariables(expr.value), ...freeVariables(expr.body).filter((name) => name !== expr.name)];
  }
  return children(expr).flatMap((child) => freeVariables(child));
});
