import { printable } from "../printable.ts";
import type { Primitive } from "../schema/types.ts";
import { BUILTINS } from "./builtins/index.ts";
import { literalText } from "./equal.ts";
import { type Call, dispatch, type Entry, type Expr, type ExprTable, type Site } from "./nodes.ts";
import { writtenName } from "./substitute.ts";

const SHOWN_ITEMS = 8;

const isIdentifier = (name: string): boolean => /^[\p{L}_$][\p{L}\d_$]*$/u.test(name);
const printKey = (name: string): string => (isIdentifier(name) ? name : JSON.stringify(name));
const list = (exprs: readonly Expr[]): string => exprs.map(printExpr).join(", ");

/** A column's name, in backquotes where SQL would need them. */
export function printName(name: string): string {
  return isIdentifier(name) ? name : `\`${printable(JSON.stringify(name).slice(1, -1)).replaceAll("`", "``")}\``;
}

export function printSite({ file, line, column }: Site): string {
  return `${file}:${line}:${column}`;
}

function printItems<Item>(items: readonly Item[], print: (item: Item) => string): string {
  const more = items.length > SHOWN_ITEMS ? [`... ${items.length - SHOWN_ITEMS} more`] : [];
  return [...items.slice(0, SHOWN_ITEMS).map(print), ...more].join(", ");
}

function printValue(value: unknown): string {
  if (typeof value !== "object" || value === null) return literalText(value as Primitive);
  if (value instanceof RegExp) return String(value);
  if (value instanceof Date) return `Date(${value.toJSON()})`;
  if (value instanceof Set) return `Set(${printItems([...value], printValue)})`;
  if (value instanceof Map) return `Map(${printItems([...value], (pair) => pair.map(printValue).join(" => "))})`;
  if (Symbol.iterator in value) return `[${printItems([...(value as Iterable<unknown>)], printValue)}]`;
  return `{ ${printItems(Object.entries(value), ([key, item]) => `${printKey(key)}: ${printValue(item)}`)} }`;
}

function operand(expr: Expr): string {
  const isCompound =
    expr.kind === "call"
      ? BUILTINS[expr.name].form.kind === "infix"
      : ["conditional", "logical", "let"].includes(expr.kind);
  return isCompound ? `(${printExpr(expr)})` : printExpr(expr);
}

function receiver(expr: Expr): string {
  return expr.kind === "call" && BUILTINS[expr.name].form.kind === "prefix" ? `(${printExpr(expr)})` : operand(expr);
}

function printTemplatePart(part: Expr): string {
  const isText = part.kind === "literal" && typeof part.value === "string";
  return isText ? JSON.stringify(part.value).slice(1, -1) : `\${${printExpr(part)}}`;
}

function printCall({ name, args, propagatesNull }: Call): string {
  const { form } = BUILTINS[name];
  if (form.kind === "template") return `\`${args.map(printTemplatePart).join("")}\``;
  // As in `?.`, the mark says that a null passes through.
  const mark = propagatesNull ? "?" : "";
  if (form.kind === "infix") return `${operand(args[0])} ${mark}${form.source} ${operand(args[1])}`;
  if (form.kind === "prefix") return `${mark}${form.source}${receiver(args[0])}`;
  if (form.kind === "method") return `${receiver(args[0])}${mark}.${form.source}(${list(args.slice(1))})`;
  const shown = form.kind === "helper" ? args.filter((_, index) => index !== form.unprinted) : args;
  return `${form.source}${mark}(${list(shown)})`;
}

function printEntry({ name, value }: Entry): string {
  const text = printExpr(value);
  if (name === undefined) return `...${text}`;
  return text === printName(name) ? text : `${printKey(name)}: ${text}`;
}

const PRINTERS: ExprTable<[], string> = {
  literal: (expr) => literalText(expr.value),
  constant: (expr) => printValue(expr.value),
  row: () => "row",
  variable: (expr) => writtenName(expr.name),
  let: (expr) => `let ${writtenName(expr.name)} = ${operand(expr.value)} in ${printExpr(expr.body)}`,
  field: ({ of, name }) => {
    if (/^\d+$/.test(name)) return `${receiver(of)}[${name}]`;
    return of.kind === "row" ? printName(name) : `${receiver(of)}.${printName(name)}`;
  },
  index: (expr) => `${receiver(expr.of)}[${printExpr(expr.index)}]`,
  object: (expr) => `${expr.class ? `${expr.class.name} ` : ""}{ ${expr.entries.map(printEntry).join(", ")} }`,
  array: (expr) => `[${list(expr.items)}]`,
  conditional: (expr) => `${operand(expr.test)} ? ${operand(expr.yes)} : ${printExpr(expr.no)}`,
  logical: ({ operator, left, right }) =>
    [left, right]
      .map((side) => (side.kind === "logical" && side.operator === operator ? printExpr(side) : operand(side)))
      .join(` ${operator} `),
  call: printCall,
  function: (expr) => `(${expr.parameters.map(writtenName).join(", ")}) => ${printExpr(expr.body)}`,
  store: (expr) => `checked(${printExpr(expr.value)})`,
  closure: (expr) => `closure(${list(expr.args)})`,
  capture: (expr) => expr.name,
  apply: (expr) => `lambda(${list(expr.args)})`,
};

/** Close to JavaScript, with the row's fields as bare names. It holds no ids, so equal trees give equal text. */
export function printExpr(expr: Expr): string {
  return dispatch(PRINTERS, expr);
}
