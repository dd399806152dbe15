import { call, literal, logical } from "../../expression/build.ts";
import { BUILTINS, type BuiltinName } from "../../expression/builtins/index.ts";
import type { Expr } from "../../expression/nodes.ts";
import { printExpr } from "../../expression/print.ts";
import { mapChildren } from "../../expression/traverse.ts";
import type { Typed } from "../../plan/nodes.ts";
import { BIGINT, BOOLEAN, DOUBLE, isNumber, orAbsent, present, STRING, TIMESTAMP } from "../../schema/build.ts";
import { typeName } from "../../schema/describe.ts";
import type { Absence, DataType } from "../../schema/types.ts";

/** A column of the DSL or a piece of a SQL string, once the row's type is known. */
export interface Term extends Typed {
  readonly name?: string;
  /** It is a field declared as `name?: T`. */
  readonly optional?: true;
  /** A plainer expression that is truthy exactly when `value` is, for where null and false come to the same. */
  readonly test?: Expr;
}

export const NULL: Term = { value: /* @__PURE__ */ literal(null), type: { kind: "void", absent: "null" } };

const PRIMITIVES: Record<string, DataType> = { number: DOUBLE, bigint: BIGINT, string: STRING, boolean: BOOLEAN };

export function constantTerm(value: unknown): Term {
  if (value === null || value === undefined) return NULL;
  if (value instanceof Date) {
    if (Number.isNaN(value.getTime())) throw new TypeError("An invalid Date cannot be part of a column.");
    return { value: { kind: "constant", value: new Date(value) }, type: TIMESTAMP };
  }
  const type = PRIMITIVES[typeof value];
  if (type) return { value: literal(value as string), type };
  const given = Array.isArray(value) ? "an array" : typeof value === "object" ? "an object" : `a ${typeof value}`;
  throw new TypeError(`Expected a column, a number, a bigint, a string, a boolean, a Date or null, but got ${given}.`);
}

/** A plan marks where nulls propagate, which would only clutter a name. */
function unmarked(expr: Expr): Expr {
  const node = mapChildren(expr, unmarked);
  return node.kind === "call" ? call(node.name, ...node.args) : node;
}

export const nameOf = (term: Term): string => term.name ?? printExpr(unmarked(term.value));
export const describe = (term: Term): string => `${nameOf(term)} (${typeName(term.type)})`;
export const literalOf = ({ value }: Term): unknown => (value.kind === "literal" ? value.value : undefined);
export const isNull = (term: Term): boolean => term.type.kind === "void";

const SORTS = {
  "a number": (type: DataType) => isNumber(type) || type.kind === "bigint",
  "a string": (type: DataType) => type.kind === "string",
  "a boolean": (type: DataType) => type.kind === "boolean",
};

export const isWhole = ({ kind }: DataType): boolean => kind === "int" || kind === "short" || kind === "byte";
export const isNumeric = (term: Term): boolean => SORTS["a number"](term.type);

/** Gives `term` back, or throws if `user`, a function or an operator, cannot take it. */
export function expect(sort: keyof typeof SORTS, user: string, term: Term): Term {
  if (isNull(term) || SORTS[sort](term.type)) return term;
  throw new TypeError(`${user} needs ${sort}, but got ${describe(term)}. Check the column, or cast it.`);
}

/** Calls a built-in by SQL's rule: the result is null if an argument is absent. */
export function invoke(name: BuiltinName, ...terms: Term[]): Term {
  const args = terms.map((term) => term.value);
  const types = terms.map((term) => present(term.type));
  const type = BUILTINS[name].result(types, args);
  if (type === undefined) return NULL;
  if (terms.some(isNull)) return { ...NULL, type: orAbsent(type, "null") };
  if (!terms.some((term) => term.type.absent)) return { value: call(name, ...args), type };
  return { value: { ...call(name, ...args), propagatesNull: true }, type: orAbsent(type, "null") };
}

export const emptyValue = (absence: Absence | undefined): Expr => literal(absence === "undefined" ? undefined : null);

export function isAbsent({ value, type }: Typed): Expr {
  return call(type.absent === "both" ? "==" : "===", value, emptyValue(type.absent));
}

/** `term`, with null for undefined, which is the only empty value that SQL has. */
export function nullForUndefined(term: Term): Term {
  if (term.type.absent === undefined || term.type.absent === "null") return term;
  return { value: logical("??", term.value, literal(null)), type: { ...term.type, absent: "null" } };
}

/** `build(term)` where `term` is present, and null elsewhere. */
export function ifPresent(term: Term, build: (term: Term) => Term): Term {
  if (isNull(term)) return NULL;
  const built = build({ value: term.value, type: present(term.type) });
  if (!term.type.absent) return built;
  const value: Expr = { kind: "conditional", test: isAbsent(term), yes: literal(null), no: built.value };
  return { value, type: orAbsent(built.type, "null") };
}
