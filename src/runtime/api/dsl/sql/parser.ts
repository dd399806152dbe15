import { looseName } from "../../../nearest-name.ts";
import type { Typed } from "../../../plan/nodes.ts";
import { cast, toTimestamp } from "../cast.ts";
import { choose } from "../choice.ts";
import { and, isNotNullTest, isNullTest, not, or } from "../logic.ts";
import { between, type Comparison, calculate, compare, isIn, negate } from "../operators.ts";
import { columnsIn, findByName, nestedField } from "../resolve.ts";
import { concat, item, like } from "../scalar.ts";
import { unknownName } from "../suggest.ts";
import { constantTerm, type Term } from "../term.ts";
import { FUNCTIONS } from "./functions.ts";
import { Cursor, type Token } from "./tokens.ts";

/** A parsed expression, which waits for its row as a column of the DSL does. */
type Parsed = (row: Typed) => Term;

const COMPARISONS: Record<string, Comparison> = {
  "=": "===",
  "==": "===",
  "!=": "!==",
  "<>": "!==",
  "<": "<",
  "<=": "<=",
  ">": ">",
  ">=": ">=",
};
const CONSTANTS: Record<string, unknown> = { TRUE: true, FALSE: false, NULL: null };
const RESERVED = ["AND", "OR", "NOT", "IS", "IN", "BETWEEN", "LIKE", "WHEN", "THEN", "ELSE", "AS"];

function node(operation: (...terms: Term[]) => Term, ...operands: Parsed[]): Parsed {
  return (row) => operation(...operands.map((operand) => operand(row)));
}

const constant = (value: unknown): Parsed => node(() => constantTerm(value));

/** One level of left-associative operators. */
function chain<Operator extends string>(
  cursor: Cursor,
  operators: Operator[],
  operand: (cursor: Cursor) => Parsed,
  combine: (operator: Operator, left: Term, right: Term) => Term,
): Parsed {
  let left = operand(cursor);
  for (;;) {
    const operator = cursor.accept(...operators);
    if (!operator) return left;
    left = node((a, b) => combine(operator, a, b), left, operand(cursor));
  }
}

const expression = (cursor: Cursor): Parsed => chain(cursor, ["OR"], conjunction, (_, a, b) => or(a, b));
const conjunction = (cursor: Cursor): Parsed => chain(cursor, ["AND"], negation, (_, a, b) => and(a, b));
const negation = (cursor: Cursor): Parsed => (cursor.accept("NOT", "!") ? node(not, negation(cursor)) : test(cursor));

function test(cursor: Cursor): Parsed {
  const left = chain(cursor, Object.keys(COMPARISONS), sum, (symbol, a, b) => compare(COMPARISONS[symbol], a, b));
  if (cursor.accept("IS")) {
    const negated = cursor.accept("NOT");
    cursor.expect("NULL");
    return node(negated ? isNotNullTest : isNullTest, left);
  }
  const negated = cursor.accept("NOT");
  const tested = predicate(cursor, left);
  if (negated && !tested) throw cursor.expected("IN, BETWEEN or LIKE");
  return tested && negated ? node(not, tested) : (tested ?? left);
}

function predicate(cursor: Cursor, left: Parsed): Parsed | undefined {
  if (cursor.accept("LIKE")) return node(like, left, sum(cursor));
  if (cursor.accept("IN")) {
    cursor.expect("(");
    const items = list(cursor);
    return (row) =>
      isIn(
        left(row),
        items.map((parsed) => parsed(row)),
      );
  }
  if (!cursor.accept("BETWEEN")) return undefined;
  const low = sum(cursor);
  cursor.expect("AND");
  return node(between, left, low, sum(cursor));
}

function sum(cursor: Cursor): Parsed {
  return chain(cursor, ["+", "-", "||"], product, (sign, a, b) =>
    sign === "||" ? concat(a, b) : calculate(sign, a, b),
  );
}

const product = (cursor: Cursor): Parsed => chain(cursor, ["*", "/", "%"], signed, calculate);

function signed(cursor: Cursor): Parsed {
  const sign = cursor.accept("-", "+");
  if (sign) return sign === "-" ? node(negate, signed(cursor)) : signed(cursor);
  let parsed = primary(cursor);
  for (let access = cursor.accept(".", "["); access; access = cursor.accept(".", "[")) {
    if (access === "[") {
      parsed = node(item, parsed, closedBy("]", cursor));
    } else {
      const name = identifier(cursor, "a field's name");
      parsed = node((parent) => nestedField(parent, name), parsed);
    }
  }
  return parsed;
}

function closedBy(closer: string, cursor: Cursor): Parsed {
  const parsed = expression(cursor);
  cursor.expect(closer);
  return parsed;
}

/** What follows an opening parenthesis. */
function list(cursor: Cursor): Parsed[] {
  if (cursor.accept(")")) return [];
  const items = [expression(cursor)];
  while (cursor.accept(",")) items.push(expression(cursor));
  cursor.expect(")");
  return items;
}

function identifier(cursor: Cursor, what: string): string {
  const { kind } = cursor.peek();
  if (kind !== "word" && kind !== "name") throw cursor.expected(what);
  return cursor.next().text;
}

/** A whole number is a bigint if it ends in L or a double cannot hold it. */
function numberOf(text: string): number | bigint {
  const whole = /^(\d+)(l?)$/i.exec(text);
  return whole && (whole[2] || !Number.isSafeInteger(Number(text))) ? BigInt(whole[1]) : Number.parseFloat(text);
}

function primary(cursor: Cursor): Parsed {
  const token = cursor.peek();
  const keyword = token.kind === "word" ? token.text.toUpperCase() : "";
  if (token.kind === "number") return constant(numberOf(cursor.next().text));
  if (token.kind === "string") return constant(cursor.next().text);
  if (cursor.accept("(")) return closedBy(")", cursor);
  if (cursor.accept("CASE")) return choice(cursor);
  if (cursor.accept(...Object.keys(CONSTANTS))) return constant(CONSTANTS[keyword]);
  if (RESERVED.includes(keyword)) throw cursor.expected("a value");
  const name = identifier(cursor, "a value");
  if (keyword && cursor.accept("(")) return keyword === "CAST" ? conversion(cursor) : functionCall(cursor, token);
  if ((keyword === "DATE" || keyword === "TIMESTAMP") && cursor.peek().kind === "string") {
    return node(toTimestamp, primary(cursor));
  }
  return (row) => findByName(columnsIn(row), name);
}

function choice(cursor: Cursor): Parsed {
  const subject = cursor.accept("WHEN") ? undefined : closedBy("WHEN", cursor);
  const operands: Parsed[] = [];
  do {
    const condition = closedBy("THEN", cursor);
    operands.push(subject ? node((a, b) => compare("===", a, b), subject, condition) : condition, expression(cursor));
  } while (cursor.accept("WHEN"));
  operands.push(cursor.accept("ELSE") ? expression(cursor) : constant(null));
  cursor.expect("END");
  return node(choose, ...operands);
}

function conversion(cursor: Cursor): Parsed {
  const operand = closedBy("AS", cursor);
  const type = identifier(cursor, "a type");
  cursor.expect(")");
  return node((term) => cast(term, type), operand);
}

function functionCall(cursor: Cursor, token: Token): Parsed {
  const names = Object.keys(FUNCTIONS);
  const name = names.find((known) => looseName(known) === looseName(token.text));
  if (!name) throw unknownName("function", token.text, names);
  const [build, fewest, most] = FUNCTIONS[name];
  const args = list(cursor);
  if (args.length >= fewest && args.length <= most) return node(build, ...args);
  const wanted = fewest === most ? fewest : Number.isFinite(most) ? `${fewest} or ${most}` : `at least ${fewest}`;
  throw cursor.error(`${name} takes ${wanted} argument(s), not ${args.length},`, token);
}

/** Syntax is checked at once; names and types, when the result is given a row. A trailing `AS name` is an alias. */
export function parseSql(text: string): Parsed {
  if (typeof text !== "string") throw new TypeError(`Expected a SQL expression as a string, but got ${typeof text}.`);
  const cursor = new Cursor(text);
  const parsed = expression(cursor);
  const alias = cursor.accept("AS") && identifier(cursor, "a name");
  if (cursor.peek().kind !== "end") throw cursor.expected("an operator or the end");
  return node((term) => ({ ...term, name: alias ?? term.name ?? text.trim() }), parsed);
}
