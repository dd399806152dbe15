import { BUILTINS } from "../../expression/builtins/index.ts";
import { compileExpr } from "../../expression/evaluate.ts";
import { type Call, dispatch, type Expr, type ExprTable, type Logical } from "../../expression/nodes.ts";
import { ifElse, isAbsent, narrow, present } from "../values/choice.ts";
import { truthy } from "../values/coerce.ts";
import { constant } from "../values/constants.ts";
import { located, refuse, siteOf } from "../values/failure.ts";
import { isPrimitive } from "../values/shape.ts";
import { and, not, or, type Sql } from "../values/sql.ts";
import {
  bind,
  bindAll,
  boolean,
  kindOf,
  NULL,
  neverEnds,
  tuple,
  typed,
  UNDEFINED,
  type Value,
} from "../values/value.ts";
import { indexInto, property } from "./access.ts";
import { TRANSLATIONS } from "./builtins/index.ts";
import { objectLiteral } from "./objects.ts";
import { store } from "./store.ts";

export interface Environment {
  readonly row: Value;
  readonly variables?: ReadonlyMap<string, Value>;
}

export function withVariables(environment: Environment, added: Iterable<readonly [string, Value]>): Environment {
  return { ...environment, variables: new Map([...(environment.variables ?? []), ...added]) };
}

function logical({ operator, left, right }: Logical, environment: Environment): Value {
  return bind(translate(left, environment), (first) => {
    const second = (): Value => translate(right, environment);
    if (operator === "??") return ifElse(isAbsent(first), second, () => present(first));
    const isTrue = truthy(first);
    if (kindOf(first) === "boolean" && !first.known) {
      const other = second();
      if (kindOf(other) === "boolean") return boolean((operator === "&&" ? and : or)(isTrue, other.sql));
      return operator === "&&"
        ? ifElse(
            isTrue,
            () => other,
            () => boolean("false"),
          )
        : ifElse(
            isTrue,
            () => boolean("true"),
            () => other,
          );
    }
    return operator === "&&"
      ? ifElse(isTrue, second, () => narrow(first, isPrimitive))
      : ifElse(isTrue, () => present(first), second);
  });
}

/** JavaScript itself computes a call on values that no row changes. One that throws is left to fail on Spark. */
function folded(call: Call, args: readonly Value[]): Value | undefined {
  if (!args.every((arg) => arg.known)) return undefined;
  const names = args.map((_, index) => `argument${index}`);
  const run = compileExpr({ ...call, args: names.map((name) => ({ kind: "variable", name })) }, names);
  try {
    const result = run(undefined, ...args.map((arg) => arg.known?.value));
    return typeof result === "function" ? undefined : constant(result);
  } catch {
    return undefined;
  }
}

function builtin(call: Call, environment: Environment): Value {
  const translation = Object.hasOwn(TRANSLATIONS, call.name) ? TRANSLATIONS[call.name] : undefined;
  const apply = (args: readonly Value[]): Value => {
    const known = args.find(neverEnds) ?? folded(call, args);
    if (known) return known;
    if (typeof translation === "function") return translation(...args);
    return refuse(nameOf(call), translation?.refused ?? "it has no translation");
  };
  const values = call.args.map((arg) => translate(arg, environment));
  return bindAll(values, (args) => {
    if (!call.propagatesNull) return apply(args);
    return ifElse(
      or(...args.map(isAbsent)),
      () => NULL,
      () => bindAll(args.map(present), apply),
    );
  });
}

function nameOf({ name }: Call): string {
  const { form } = BUILTINS[name];
  return form.kind === "method" ? `.${form.source}()` : form.kind === "infix" ? name : `${name}()`;
}

function unbound({ kind }: Expr): never {
  throw new Error(`clearset internal error: an unbound ${kind} reached Spark. Please report it.`);
}

const TRANSLATORS: ExprTable<[Environment], Value> = {
  literal: ({ value }) => constant(value),
  constant: ({ value }) => constant(value),
  row: (_, { row }) => row,
  variable: (expr, { variables }) => variables?.get(expr.name) ?? unbound(expr),
  let: ({ name, value, body }, environment) =>
    bind(translate(value, environment), (bound) => translate(body, withVariables(environment, [[name, bound]]))),
  field: ({ of, name }, environment) => property(translate(of, environment), name),
  index: ({ of, index }, environment) => indexInto(translate(of, environment), translate(index, environment)),
  object: (expr, environment) =>
    objectLiteral(
      expr,
      expr.entries.map(({ value }) => translate(value, environment)),
    ),
  array: ({ items }, environment) => tuple(items.map((item) => translate(item, environment))),
  conditional: ({ test, yes, no }, environment) =>
    ifElse(
      translateTest(test, environment),
      () => translate(yes, environment),
      () => translate(no, environment),
    ),
  logical,
  call: builtin,
  function: ({ parameters, body }, environment) => {
    const apply = (...args: Value[]): Value =>
      translate(
        body,
        withVariables(
          environment,
          parameters.map((name, index) => [name, args[index] ?? UNDEFINED]),
        ),
      );
    return { ...typed({ kind: "opaque", name: "function" }, "NULL"), callback: { arity: parameters.length, apply } };
  },
  store: ({ value, type, path }, environment) => store(translate(value, environment), type, path),
  closure: ({ reason }) => refuse("this function", `it is a closure, because ${reason}`),
  capture: unbound,
  apply: unbound,
};

/** SQL that gives what the bound `expr` gives in JavaScript. Throws a `SparkRefusal` where there is none. */
export function translate(expr: Expr, environment: Environment): Value {
  const at = expr.kind === "object" || expr.kind === "store" ? siteOf(expr) : "at" in expr ? expr.at : undefined;
  return located(at, () => dispatch(TRANSLATORS, expr, environment));
}

/** Whether `expr` is truthy. This spares `a && b` from carrying either operand's value. */
export function translateTest(expr: Expr, environment: Environment): Sql {
  if (expr.kind === "logical" && expr.operator !== "??") {
    const left = translateTest(expr.left, environment);
    if (left === String(expr.operator === "||")) return left;
    return (expr.operator === "&&" ? and : or)(left, translateTest(expr.right, environment));
  }
  if (expr.kind === "call" && expr.name === "!" && !expr.propagatesNull) {
    return not(translateTest(expr.args[0], environment));
  }
  return truthy(translate(expr, environment));
}
