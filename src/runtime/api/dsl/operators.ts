import { array } from "../../expression/build.ts";
import { arrayType, BOOLEAN, orAbsent, present } from "../../schema/build.ts";
import { toTimestamp } from "./cast.ts";
import { and, or } from "./logic.ts";
import { constantTerm, describe, expect, invoke, isNull, isNumeric, literalOf, NULL, type Term } from "./term.ts";

export type Comparison = "===" | "!==" | "<" | "<=" | ">" | ">=";
export type Arithmetic = "+" | "-" | "*" | "/" | "%";

const UNKNOWN: Term = { ...NULL, type: /* @__PURE__ */ orAbsent(BOOLEAN, "null") };
const COMPARABLE = ["string", "boolean", "timestamp"];
/** From this length on, looking in a Set beats looking through a list. */
const LONG_LIST = 16;

const isBigint = (term: Term): boolean => term.type.kind === "bigint";

export function toNumber(term: Term): Term {
  if (!isBigint(term)) return term;
  return term.value.kind === "literal" && !term.type.absent
    ? constantTerm(Number(literalOf(term)))
    : invoke("Number", term);
}

/** A literal takes the type of the column that it meets: a whole number for a bigint, ISO text for a timestamp. */
export function adapt(term: Term, other: Term): Term {
  const value = literalOf(term);
  if (isBigint(other) && Number.isInteger(value)) return constantTerm(BigInt(value as number));
  return other.type.kind === "timestamp" && term.type.kind === "string" ? toTimestamp(term) : term;
}

function comparable(left: Term, right: Term): [Term, Term] {
  const [a, b] = [adapt(left, right), adapt(right, left)];
  if ((isNumeric(a) && isNumeric(b)) || (a.type.kind === b.type.kind && COMPARABLE.includes(a.type.kind)))
    return [a, b];
  const remedy = a.type.kind === b.type.kind ? "Compare their parts." : "Cast one of them.";
  throw new TypeError(`Cannot compare ${describe(left)} with ${describe(right)}. ${remedy}`);
}

/** What `===` must see for the comparison to be by value. */
function identity(term: Term): Term {
  if (term.type.kind !== "timestamp") return term;
  return term.value.kind === "constant" ? constantTerm(Number(term.value.value)) : invoke("Date#getTime", term);
}

export function compare(operator: Comparison, left: Term, right: Term): Term {
  if (isNull(left) || isNull(right)) return UNKNOWN;
  const [a, b] = comparable(left, right);
  if (operator !== "===" && operator !== "!==") return invoke(operator, a, b);
  if (isBigint(a) !== isBigint(b)) return invoke(operator === "===" ? "==" : "!=", a, b);
  return invoke(operator, identity(a), identity(b));
}

export function between(term: Term, low: Term, high: Term): Term {
  return and(compare(">=", term, low), compare("<=", term, high));
}

function inLiterals(term: Term, items: readonly Term[]): Term {
  const type = arrayType(present(items[0].type));
  if (items.length < LONG_LIST)
    return invoke("Array#includes", { value: array(items.map((item) => item.value)), type }, term);
  const set: Term = { value: { kind: "constant", value: new Set(items.map(literalOf)) }, type: { ...type, set: true } };
  return invoke("Set#has", set, term);
}

export function isIn(term: Term, items: readonly Term[]): Term {
  if (isNull(term)) return UNKNOWN;
  const literals: Term[] = [];
  const tests: Term[] = [];
  for (const item of items) {
    const pair = isNull(item) ? undefined : comparable(term, item);
    const value = pair && pair[0] === term && isBigint(term) === isBigint(pair[1]) ? identity(pair[1]) : undefined;
    // `includes` finds NaN, which `eq` never does.
    if (value?.value.kind === "literal" && !value.type.absent && !Number.isNaN(literalOf(value))) literals.push(value);
    else tests.push(compare("===", term, item));
  }
  if (literals.length > 0) tests.unshift(inLiterals(identity(term), literals));
  return tests.length === 0 ? constantTerm(false) : tests.reduce(or);
}

/** Two bigints give a bigint, unless divided. Anything else is done in doubles. */
export function calculate(operator: Arithmetic, left: Term, right: Term): Term {
  const a = adapt(expect("a number", `The operator ${operator}`, left), right);
  const b = adapt(expect("a number", `The operator ${operator}`, right), left);
  if (operator !== "/" && isBigint(a) && isBigint(b)) return invoke(operator, a, b);
  return invoke(operator, toNumber(a), toNumber(b));
}

export function negate(term: Term): Term {
  const value = literalOf(expect("a number", "The operator -", term));
  return typeof value === "number" || typeof value === "bigint" ? constantTerm(-value) : invoke("unary-", term);
}
