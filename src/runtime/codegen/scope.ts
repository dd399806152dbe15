import { variable } from "../expression/build.ts";
import type { Known } from "../expression/builtins/builtin.ts";
import type { Expr } from "../expression/nodes.ts";
import type { Scope as Types } from "../expression/scope.ts";
import { freshName } from "../expression/substitute.ts";
import { DOUBLE } from "../schema/build.ts";
import type { DataType } from "../schema/types.ts";
import type { Code } from "./code.ts";
import { absence, absentValue, held, type Value } from "./values.ts";

/** A value, and the code that throws, as JavaScript would, if a struct on the way to it is absent. */
export interface Reached {
  readonly value: Value;
  readonly checks: readonly string[];
}

/** What the expressions of one step can see. */
export class Scope {
  readonly code: Code;
  readonly row: Value;
  readonly types: Types;
  /** The variables that hold objects built for closures, by the key of their expression. */
  readonly builtForClosures = new Map<string, string>();
  readonly declare: () => string;
  private readonly variables = new Map<string, Value>();
  private readonly variableTypes = new Map<string, Known>();

  private readonly computed: ((expr: Expr) => string | undefined) | undefined;

  /** `computed` gives the code of numbers that are known already. */
  constructor(code: Code, row: Value, computed?: (expr: Expr) => string | undefined) {
    this.computed = computed;
    this.code = code;
    this.row = row;
    this.types = { row: row.type as DataType, variables: this.variableTypes };
    this.declare = code.locals();
  }

  /** An expression that stands for `value`. */
  embed(value: Value): Expr {
    const name = freshName("value");
    this.variables.set(name, value);
    this.variableTypes.set(name, value.type);
    return variable(name);
  }

  /** The value that `expr` names, if it is the row, a variable, or fields of those that are not built. */
  reach(expr: Expr): Reached | undefined {
    const computed = this.computed?.(expr);
    if (computed) return { value: held(computed, DOUBLE), checks: [] };
    if (expr.kind !== "field") {
      const value = expr.kind === "row" ? this.row : expr.kind === "variable" && this.variables.get(expr.name);
      return value ? { value, checks: [] } : undefined;
    }
    const parent = this.reach(expr.of);
    const value = parent?.value.kind === "parts" && parent.value.fields.get(expr.name);
    if (!parent || !value) return undefined;
    const absent = absence(this.code, parent.value);
    const check = `(${absent}) && (${absentValue(parent.value.type)})[${JSON.stringify(expr.name)}]`;
    return { value, checks: absent ? [...parent.checks, check] : parent.checks };
  }

  /** Like `reach`, where nothing can throw on the way. */
  resolve(expr: Expr): Value | undefined {
    const reached = this.reach(expr);
    return reached?.checks.length === 0 ? reached.value : undefined;
  }
}
