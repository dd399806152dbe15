import type { ClassInfo, DataType, Primitive } from "../schema/types.ts";
import type { BuiltinName } from "./builtins/index.ts";
import type { Pin, Portable } from "./portable.ts";

/** A place in the user's source. Lines and columns count from 1. */
export interface Site {
  readonly file: string;
  readonly line: number;
  readonly column: number;
}

interface Located {
  /** Where to point if this node throws. It takes no part in equality or in printing. */
  readonly at?: Site;
}

export interface Literal {
  readonly kind: "literal";
  readonly value: Primitive;
}

/** An object that no row changes: a regular expression, a Date, or a snapshot of a captured array, Set, Map or record. */
export interface Constant {
  readonly kind: "constant";
  readonly value: object;
}

/** The input row of the plan node that holds the expression. */
export interface Row {
  readonly kind: "row";
}

/** A lambda's parameter, or a name that `let` binds. */
export interface Variable {
  readonly kind: "variable";
  readonly name: string;
}

/** Evaluates `value` once, then `body`. */
export interface Let {
  readonly kind: "let";
  readonly name: string;
  readonly value: Expr;
  readonly body: Expr;
}

/** `of[name]`: a column, a nested field, a tuple's item, `length` or `size`. */
export interface FieldAccess extends Located {
  readonly kind: "field";
  readonly of: Expr;
  readonly name: string;
}

/** `of[index]`. Binding turns a literal index into a `field` wherever `of` is a struct. */
export interface IndexAccess extends Located {
  readonly kind: "index";
  readonly of: Expr;
  readonly index: Expr;
}

/** A property, or `...value` when it has no name. Binding expands the spread of a struct whose keys are fixed. */
export interface Entry {
  readonly name?: string;
  readonly value: Expr;
  /** Leaves the key out when the value is `undefined`, as a decoded `name?: T` does. */
  readonly optional?: true;
}

/** An object literal, or `new C(...)` where the constructor only assigns. */
export interface ObjectLiteral {
  readonly kind: "object";
  readonly entries: readonly Entry[];
  readonly class?: ClassInfo;
}

/** An array or tuple literal. */
export interface ArrayLiteral {
  readonly kind: "array";
  readonly items: readonly Expr[];
}

/** `test ? yes : no`, by truthiness. */
export interface Conditional {
  readonly kind: "conditional";
  readonly test: Expr;
  readonly yes: Expr;
  readonly no: Expr;
}

/** Short-circuits and gives an operand, as JavaScript does. */
export interface Logical {
  readonly kind: "logical";
  readonly operator: "&&" | "||" | "??";
  readonly left: Expr;
  readonly right: Expr;
}

/** An operator or built-in. A method's receiver is its first argument. */
export interface Call extends Located {
  readonly kind: "call";
  readonly name: BuiltinName;
  readonly args: readonly Expr[];
  /** SQL's rule: the result is `null` when an argument is absent. Set only where one can be. */
  readonly propagatesNull?: true;
}

/** An inner lambda. It appears only as an argument of a `call`, such as `Array#some`. */
export interface InnerFunction {
  readonly kind: "function";
  readonly parameters: readonly string[];
  readonly body: Expr;
}

/** Gives what `value` would be after encoding and decoding as `type`, or throws an error that names `path`. */
export interface Store extends Located {
  readonly kind: "store";
  readonly value: Expr;
  readonly type: DataType;
  readonly path: string;
}

// biome-ignore lint/suspicious/noExplicitAny: the only parameter type that fits every function and can be called
export type UserFunction = (...args: any[]) => unknown;

/** Property names, from a value down to a part of it. The empty path is the whole value. */
export type Path = readonly string[];

/** A user's function, and where it may run. Unless it is portable, that is once a row, in order, on the calling thread. */
export interface Placed {
  /** What the calling thread calls. */
  readonly fn: UserFunction;
  /** What other threads load. Binding sets it. */
  readonly portable?: Portable;
  /** Why it is not portable, where that is known. */
  readonly pinned?: Pin;
}

/** A call of the user's own function. */
export interface Closure extends Located, Placed {
  readonly kind: "closure";
  readonly args: readonly Expr[];
  /** Why it is not lifted. */
  readonly reason: string;
  /** For each argument, the only paths that `fn` reads, where that is proved. Binding narrows `args` to them. */
  readonly reads?: readonly (readonly Path[] | undefined)[];
}

/** A variable from outside a lambda. Binding reads it, and the properties taken from it, when an action starts. */
export interface Capture {
  readonly kind: "capture";
  readonly name: string;
  readonly read: () => unknown;
}

/** A user's function, lifted or not, applied to arguments. Binding replaces it with its body or with a `closure`. */
export interface Apply {
  readonly kind: "apply";
  readonly fn: UserFunction;
  readonly args: readonly Expr[];
}

/**
 * One tree for lambdas, the DSL and SQL strings. Every node means what the same JavaScript means, whatever the types.
 * The optimizer, the engine and Spark see only bound trees, which have no `capture` and no `apply`.
 */
export type Expr =
  | Literal
  | Constant
  | Row
  | Variable
  | Let
  | FieldAccess
  | IndexAccess
  | ObjectLiteral
  | ArrayLiteral
  | Conditional
  | Logical
  | Call
  | InnerFunction
  | Store
  | Closure
  | Capture
  | Apply;

/** One handler for each kind of node, so that a missing case is a type error. */
export type ExprTable<Context extends unknown[], Result> = {
  readonly [Kind in Expr["kind"]]: (expr: Extract<Expr, { kind: Kind }>, ...context: Context) => Result;
};

export function dispatch<Context extends unknown[], Result>(
  table: ExprTable<Context, Result>,
  expr: Expr,
  ...context: Context
): Result {
  return (table[expr.kind] as (expr: Expr, ...context: Context) => Result)(expr, ...context);
}
