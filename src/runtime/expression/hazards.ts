import type { DataType } from "../schema/types.ts";
import { isNeverObject, type Known } from "./builtins/builtin.ts";
import { asList } from "./builtins/collections.ts";
import type { Call, Expr } from "./nodes.ts";
import { absenceTest, type Scope } from "./scope.ts";
import { mapInScope, typeOf } from "./typing.ts";

const EQUALITIES = new Set(["===", "!==", "==", "!=", "Object.is"]);
const LOOK_UPS = new Set(["Array#includes", "Array#indexOf", "Array#lastIndexOf", "Set#has", "Map#has", "Map#get"]);
const NEVER_CONVERT = /^(===|!==|!|typeof|Boolean|Object\.is|Array(?!#join|#toSorted).*|Set#.*|Map#.*)$/;

function holdsInstance(type: Known): boolean {
  if (type?.kind === "array") return holdsInstance(type.element);
  if (type?.kind === "union") return type.variants.some(holdsInstance);
  if (type?.kind === "mixed") return type.members.some(holdsInstance);
  if (type?.kind !== "struct") return false;
  return type.class !== undefined || (type.tuple === true && type.fields.some((field) => holdsInstance(field.type)));
}

function keyType(collection: Known): Known {
  if (collection?.kind === "map") return collection.key;
  return collection?.kind === "array" ? collection.element : asList(collection)?.element;
}

function callHazard(call: Call, scope: Scope): string | undefined {
  const types = call.args.map((arg) => (arg.kind === "function" ? undefined : typeOf(arg, scope)));
  const [first, second] = types;
  const compared = LOOK_UPS.has(call.name) ? [keyType(first), second] : EQUALITIES.has(call.name) ? types : undefined;
  // Rows are values: the engine may decode one object twice, or never.
  if (compared && !compared.some(isNeverObject)) return "it may compare two objects by identity";
  if (!NEVER_CONVERT.test(call.name) && !absenceTest(call) && types.some(holdsInstance)) {
    return "it converts an instance, which runs the class's own code";
  }
  if (call.name.includes("#") && first?.kind !== "array" && asList(first) === undefined && holdsInstance(first)) {
    return "it calls a method of an instance, which is the class's own code";
  }
  const keepsState = (arg: Expr): boolean =>
    arg.kind === "constant" &&
    arg.value instanceof RegExp &&
    (arg.value.sticky || (arg.value.global && call.name.startsWith("RegExp#")));
  return call.args.some(keepsState) ? "its regular expression keeps state between calls" : undefined;
}

function isComputed(type: DataType | undefined, name: string): boolean {
  if (type?.kind === "mixed") return type.members.some((member) => isComputed(member, name));
  if (type?.kind === "union") {
    const variants = type.variants.filter((variant) => variant.class && name in variant.class.prototype());
    return variants.some((variant) => isComputed(variant, name));
  }
  return type?.kind === "struct" && type.class !== undefined && !type.fields.some((field) => field.name === name);
}

/** Why only the real types show that a lifted `expr` must run as its closure, if they do. */
export function findHazard(expr: Expr, scope: Scope): string | undefined {
  let hazard: string | undefined;
  if (expr.kind === "call") hazard = callHazard(expr, scope);
  if (expr.kind === "field" && isComputed(typeOf(expr.of, scope), expr.name)) {
    hazard = `${expr.name} is not a stored field of its class`;
  }
  mapInScope(expr, scope, (child, inner) => {
    hazard ??= findHazard(child, inner);
    return child;
  });
  return hazard;
}
