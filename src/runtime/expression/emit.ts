import { emitConstruct } from "../encoder/construct.ts";
import { keyCode, memberCode } from "../encoder/emit/syntax.ts";
import { emitStore } from "../encoder/store.ts";
import type { Form } from "./builtins/builtin.ts";
import { BUILTINS } from "./builtins/index.ts";
import { literalText } from "./equal.ts";
import {
  type Call,
  dispatch,
  type Entry,
  type Expr,
  type ExprTable,
  type ObjectLiteral,
  type Site,
  type Store,
} from "./nodes.ts";
import { UNDEFINED } from "./value-types.ts";

/** What the code around an expression provides. */
export interface Emitter {
  /**
   * The code for `expr`, or undefined to take the usual. It is asked about every node, outermost first, and must answer
   * for `row` and for free variables. Its code must be safe as an operand. `emit` gives the code of a part of `expr`.
   */
  override(expr: Expr, emit: (part: Expr) => string): string | undefined;
  /** A name under which generated code can reach `value`. */
  value(value: unknown): string;
  /** The name of a new variable, which the surrounding code declares. */
  temporary(): string;
  /** Called for each node that has a site. Its arguments' code is inside `code`, with sites of their own. */
  locate?(code: string, site: Site, expr: Expr): string;
}

interface Context {
  readonly emitter: Emitter;
  readonly variables: ReadonlyMap<string, string>;
}

function binding(context: Context, names: readonly string[]): [identifiers: string[], inner: Context] {
  const identifiers = names.map(() => context.emitter.temporary());
  const variables = new Map([...context.variables, ...names.map((name, i) => [name, identifiers[i]] as const)]);
  return [identifiers, { ...context, variables }];
}

function emitForm(form: Form, args: readonly string[], emitter: Emitter): string {
  if (form.kind === "infix") return `(${args[0]} ${form.source} ${args[1]})`;
  if (form.kind === "prefix") return `(${form.source}${args[0]})`;
  if (form.kind === "method") return `${args[0]}.${form.source}(${args.slice(1).join(", ")})`;
  if (form.kind === "template") return `\`${args.map((arg) => `\${${arg}}`).join("")}\``;
  return `${form.kind === "helper" ? emitter.value(form.run) : form.source}(${args.join(", ")})`;
}

/** A number needs brackets before a dot, and so does its sign before `**`. */
const asReceiver = (code: string): string => (/^\d/.test(code) ? `(${code})` : code);

function emitCall(call: Call, context: Context): string {
  const { form } = BUILTINS[call.name];
  const tests: string[] = [];
  const args = call.args.map((arg, index) => {
    const code = emit(arg, context);
    if (!call.propagatesNull || (arg.kind === "literal" && arg.value != null)) {
      return index === 0 && form.kind === "method" ? asReceiver(code) : code;
    }
    const name = context.emitter.temporary();
    tests.push(`(${name} = ${code}) == null`);
    return name;
  });
  const code = emitForm(form, args, context.emitter);
  return tests.length === 0 ? code : `(${tests.join(" || ")} ? null : ${code})`;
}

function emitEntry({ name, value, optional }: Entry, context: Context): string {
  const code = emit(value, context);
  if (name === undefined) return `...${code}`;
  const key = keyCode(name);
  if (!optional) return `${key}: ${code}`;
  const held = context.emitter.temporary();
  return `...((${held} = ${code}) === undefined ? null : { ${key}: ${held} })`;
}

function emitObject({ entries, class: info }: ObjectLiteral, context: Context): string {
  if (info === undefined) return `({ ${entries.map((entry) => emitEntry(entry, context)).join(", ")} })`;
  const fields = entries.map(({ name = "", optional }) => ({ name, type: UNDEFINED, ...(optional && { optional }) }));
  const codes = entries.map((entry) => emit(entry.value, context));
  return emitConstruct({ kind: "struct", class: info, fields }, codes, (value) => context.emitter.value(value));
}

function emitCheck({ value, type, path }: Store, context: Context): string {
  const held = context.emitter.temporary();
  return `(${held} = ${emit(value, context)}, ${emitStore(held, type, path, (used) => context.emitter.value(used))})`;
}

function unprovided(expr: Expr): never {
  throw new Error(`clearset internal error: no code for this ${expr.kind} node. Please report it.`);
}

const list = (exprs: readonly Expr[], context: Context): string => exprs.map((expr) => emit(expr, context)).join(", ");

const EMITTERS: ExprTable<[Context], string> = {
  literal: ({ value }) => literalText(value).replace(/^-.*/, "($&)"),
  constant: (expr, context) => context.emitter.value(expr.value),
  row: unprovided,
  variable: (expr, context) => context.variables.get(expr.name) ?? unprovided(expr),
  let: (expr, context) => {
    const [[name], inner] = binding(context, [expr.name]);
    return `(${name} = ${emit(expr.value, context)}, ${emit(expr.body, inner)})`;
  },
  field: ({ of, name }, context) => memberCode(asReceiver(emit(of, context)), name),
  index: (expr, context) => `${emit(expr.of, context)}[${emit(expr.index, context)}]`,
  object: emitObject,
  array: (expr, context) => `[${list(expr.items, context)}]`,
  conditional: ({ test, yes, no }, context) =>
    `(${emit(test, context)} ? ${emit(yes, context)} : ${emit(no, context)})`,
  logical: ({ left, operator, right }, context) => `(${emit(left, context)} ${operator} ${emit(right, context)})`,
  call: emitCall,
  function: (expr, context) => {
    const [names, inner] = binding(context, expr.parameters);
    return `((${names.join(", ")}) => ${emit(expr.body, inner)})`;
  },
  store: emitCheck,
  closure: (expr, context) => `${context.emitter.value(expr.fn)}(${list(expr.args, context)})`,
  capture: unprovided,
  apply: unprovided,
};

function emit(expr: Expr, context: Context): string {
  const { emitter } = context;
  const code = emitter.override(expr, (part) => emit(part, context)) ?? dispatch(EMITTERS, expr, context);
  return "at" in expr && expr.at && emitter.locate ? emitter.locate(code, expr.at, expr) : code;
}

/** A JavaScript expression, safe as an operand, that computes the bound `expr`. */
export function emitExpr(expr: Expr, emitter: Emitter): string {
  return emit(expr, { emitter, variables: new Map() });
}
