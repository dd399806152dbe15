import { orAbsent, present, resolved, tupleType } from "../schema/build.ts";
import type { DataType } from "../schema/types.ts";
import { isObject, isPrimitive, type Known } from "./builtins/builtin.ts";
import { isThrow } from "./builtins/errors.ts";
import { BUILTINS } from "./builtins/index.ts";
import { commonType } from "./common-type.ts";
import { type Call, dispatch, type Expr, type ExprTable, type InnerFunction, type Logical } from "./nodes.ts";
import { assuming, narrowed, type Scope, withVariables } from "./scope.ts";
import { mapChildren, mapItems, updated } from "./traverse.ts";
import { indexedType, knownStruct, literalType, propertyType, valueType } from "./value-types.ts";

export type { Scope };

interface Facts {
  readonly type: Known;
  readonly throws: boolean;
}

const UNKNOWN: Facts = { type: undefined, throws: true };

const from = (type: Known, ...parts: Facts[]): Facts => ({ type, throws: parts.some((part) => part.throws) });
const canBeAbsent = (type: Known): boolean => type === undefined || type.absent !== undefined;

function rightScope({ operator, left }: Pick<Logical, "operator" | "left">, scope: Scope): Scope {
  return operator === "??" ? scope : assuming(scope, left, operator === "&&");
}

function logicalType(operator: Logical["operator"], left: Known, right: Known): Known {
  if (left === undefined) return undefined;
  if (operator !== "&&") return left.kind === "void" ? right : commonType([present(left), right]);
  // An object is truthy, so it is the result only when it is absent.
  return isObject(left) ? right && orAbsent(right, left.absent) : commonType([left, right]);
}

/** The scope of the body of `callback`, an argument of `call`. */
function callbackScope(call: Call, callback: InnerFunction, scope: Scope): Scope {
  const types = call.args.map((arg) => (arg.kind === "function" ? undefined : typeOf(arg, scope)));
  const [first, ...others] = BUILTINS[call.name].callback?.(types) ?? [];
  const startingWith = (type: Known): Scope => withVariables(scope, callback.parameters, [type, ...others]);
  if (call.name !== "Array#reduce") return startingWith(first);
  // The total also takes whatever the callback returns. That settles at once for numbers and strings, or never.
  const total = commonType([first, typeOf(callback.body, startingWith(first))]);
  if (!isPrimitive(total)) return startingWith(undefined);
  const next = commonType([total, typeOf(callback.body, startingWith(total))]);
  const isSettled = next?.kind === total?.kind && next?.absent === total?.absent;
  return startingWith(next && isSettled ? orAbsent({ kind: next.kind } as DataType, next.absent) : undefined);
}

function callFacts(call: Call, scope: Scope): Facts {
  const builtin = BUILTINS[call.name];
  const args = call.args.map((arg) => analyze(arg, arg.kind === "function" ? callbackScope(call, arg, scope) : scope));
  const types = args.map(({ type }) => (call.propagatesNull && type ? present(type) : type));
  const result = builtin.result(types, call.args);
  return {
    type: result && call.propagatesNull ? orAbsent(result, "null") : result,
    throws: args.some((arg) => arg.throws) || !builtin.safe(types, call.args),
  };
}

const FACTS: ExprTable<[Scope], Facts> = {
  literal: (expr) => from(literalType(expr.value)),
  constant: (expr) => from(valueType(expr.value)),
  row: (_, scope) => from(scope.row),
  variable: (expr, scope) => from(scope.variables?.get(expr.name)),
  let: (expr, scope) => {
    const value = analyze(expr.value, scope);
    const body = analyze(expr.body, withVariables(scope, [expr.name], [value.type]));
    return from(body.type, value, body);
  },
  field: (expr, scope) => {
    const of = analyze(expr.of, scope);
    return { type: propertyType(of.type, expr.name), throws: of.throws || canBeAbsent(of.type) };
  },
  index: (expr, scope) => {
    const [of, index] = [analyze(expr.of, scope), analyze(expr.index, scope)];
    const isObject = expr.of.kind === "constant" || !canBeAbsent(of.type);
    return {
      type:
        of.type?.kind === "struct" && expr.index.kind === "literal"
          ? propertyType(of.type, String(expr.index.value))
          : indexedType(of.type, index.type),
      throws: of.throws || index.throws || !isObject || !isPrimitive(index.type),
    };
  },
  object: (expr, scope) => {
    const values = expr.entries.map((entry) => analyze(entry.value, scope));
    const names = new Set(expr.entries.map((entry) => entry.name));
    if (names.has(undefined) || names.size < values.length) return from(undefined, ...values);
    const struct = knownStruct(
      expr.entries.map(({ name = "", optional }, i) => ({ name, type: values[i].type, ...(optional && { optional }) })),
    );
    return from(struct?.kind === "struct" && expr.class ? { ...struct, class: expr.class } : struct, ...values);
  },
  array: (expr, scope) => {
    const items = expr.items.map((item) => analyze(item, scope));
    const types = items.flatMap((item) => item.type ?? []);
    return from(types.length === items.length ? tupleType(types) : undefined, ...items);
  },
  conditional: (expr, scope) => {
    const yes = analyze(expr.yes, assuming(scope, expr.test, true));
    const no = analyze(expr.no, assuming(scope, expr.test, false));
    const types = [...(isThrow(expr.yes) ? [] : [yes.type]), ...(isThrow(expr.no) ? [] : [no.type])];
    return from(commonType(types), analyze(expr.test, scope), yes, no);
  },
  logical: (expr, scope) => {
    const [left, right] = [analyze(expr.left, scope), analyze(expr.right, rightScope(expr, scope))];
    return from(logicalType(expr.operator, left.type, right.type), left, right);
  },
  call: callFacts,
  function: (expr, scope) => analyze(expr.body, scope),
  store: (expr) => ({ type: expr.type, throws: true }),
  closure: () => UNKNOWN,
  capture: () => UNKNOWN,
  apply: () => UNKNOWN,
};

const analyzed = new WeakMap<Scope, WeakMap<Expr, Facts>>();

function analyze(expr: Expr, scope: Scope): Facts {
  const inScope = analyzed.get(scope) ?? new WeakMap<Expr, Facts>();
  analyzed.set(scope, inScope);
  let facts = inScope.get(expr);
  if (facts === undefined) {
    const { type, throws } = dispatch(FACTS, expr, scope);
    facts = { type: narrowed(type && resolved(type), expr, scope), throws };
    inScope.set(expr, facts);
  }
  return facts;
}

/**
 * What `expr` gives whenever it does not throw, proved from the schema and the captured values themselves.
 * It is a JavaScript value of that type, which a column may still refuse: see `isValidAs`.
 */
export function typeOf(expr: Expr, scope: Scope): Known {
  return analyze(expr, scope).type;
}

/** False only where it is proved that `expr` throws for no row. */
export function canThrow(expr: Expr, scope: Scope): boolean {
  return analyze(expr, scope).throws;
}

/** Like `mapChildren`, with each child's own scope: its variables' types, and what its guards have ruled out. */
export function mapInScope(expr: Expr, scope: Scope, rewrite: (child: Expr, scope: Scope) => Expr): Expr {
  if (expr.kind === "let") {
    const value = rewrite(expr.value, scope);
    const body = rewrite(expr.body, withVariables(scope, [expr.name], [typeOf(value, scope)]));
    return updated(expr, { value, body });
  }
  if (expr.kind === "conditional") {
    const test = rewrite(expr.test, scope);
    const yes = rewrite(expr.yes, assuming(scope, test, true));
    return updated(expr, { test, yes, no: rewrite(expr.no, assuming(scope, test, false)) });
  }
  if (expr.kind === "logical") {
    const left = rewrite(expr.left, scope);
    return updated(expr, { left, right: rewrite(expr.right, rightScope({ ...expr, left }, scope)) });
  }
  if (expr.kind !== "call") return mapChildren(expr, (child) => rewrite(child, scope));
  const call = updated(expr, {
    args: mapItems(expr.args, (arg) => (arg.kind === "function" ? arg : rewrite(arg, scope))),
  });
  return updated(call, {
    args: mapItems(call.args, (arg) => (arg.kind === "function" ? rewrite(arg, callbackScope(call, arg, scope)) : arg)),
  });
}
