import { field } from "../../expression/build.ts";
import { INT, orAbsent, STRING } from "../../schema/build.ts";
import { cast, toTimestamp } from "./cast.ts";
import { toNumber } from "./operators.ts";
import { constantTerm, describe, expect, ifPresent, invoke, isNull, literalOf, NULL, type Term } from "./term.ts";

const text = (user: string, term: Term): Term => expect("a string", user, term);
const number = (user: string, term: Term): Term => toNumber(expect("a number", user, term));

function datePart(user: string, part: "FullYear" | "Month" | "Date", term: Term): Term {
  if (isNull(term) || term.type.kind === "string" || term.type.kind === "timestamp") {
    return invoke(`Date#getUTC${part}`, toTimestamp(term));
  }
  throw new TypeError(`${user} needs a timestamp or ISO text, but got ${describe(term)}.`);
}

export const year = (term: Term): Term => datePart("year", "FullYear", term);
export const month = (term: Term): Term => invoke("+", datePart("month", "Month", term), constantTerm(1));
export const dayOfMonth = (term: Term): Term => datePart("dayOfMonth", "Date", term);
export const lower = (term: Term): Term => invoke("String#toLowerCase", text("lower", term));
export const upper = (term: Term): Term => invoke("String#toUpperCase", text("upper", term));

function textMethod(user: string, name: "startsWith" | "endsWith" | "includes" | "split") {
  return (term: Term, part: Term): Term => invoke(`String#${name}`, text(user, term), text(user, part));
}

export const startsWith = /* @__PURE__ */ textMethod("startsWith", "startsWith");
export const endsWith = /* @__PURE__ */ textMethod("endsWith", "endsWith");
export const contains = /* @__PURE__ */ textMethod("contains", "includes");
export const split = /* @__PURE__ */ textMethod("split", "split");

/** The common patterns become what a lambda would say, which scans test on the bytes. */
export function like(term: Term, pattern: Term): Term {
  const plain = /^(%?)([^%_\\]*)(%?)$/.exec(String(literalOf(text("LIKE", pattern)) ?? "_"));
  text("LIKE", term);
  if (!plain) return invoke("sql.like", term, pattern);
  const [, before, part, after] = plain;
  if (before) return (after ? contains : endsWith)(term, constantTerm(part));
  return invoke(after ? "String#startsWith" : "===", term, constantTerm(part));
}

export function length(term: Term): Term {
  const { type } = term;
  if (type.kind !== "array") text("length", term);
  const property = type.kind === "array" && type.set ? "size" : "length";
  return ifPresent(term, ({ value }) => ({ value: field(value, property), type: INT }));
}

export function substring(term: Term, ...range: Term[]): Term {
  text("substring", term);
  const numbers = range.map((bound) => number("substring", bound));
  const [position, count] = numbers.map(literalOf) as number[];
  if (!numbers.every((bound) => Number.isInteger(literalOf(bound))) || position < 0 || count < 0) {
    return invoke("sql.substring", term, ...numbers);
  }
  const start = Math.max(position - 1, 0);
  return invoke("String#slice", term, ...(count === undefined ? [start] : [start, start + count]).map(constantTerm));
}

export function concat(...terms: Term[]): Term {
  if (terms.some(isNull)) return { ...NULL, type: orAbsent(STRING, "null") };
  const parts = terms.map((term): Term => ({ ...cast(term, "string"), name: undefined }));
  return parts.length === 0 ? constantTerm("") : parts.reduce((left, right) => invoke("+", left, right));
}

export function round(term: Term, scale = constantTerm(0)): Term {
  return invoke("sql.round", number("round", term), number("round", scale));
}

/** An array's item, counted from 0, or null past its ends. */
export function item(term: Term, index: Term): Term {
  const { type } = term;
  if (type.kind !== "array" || type.set) throw new TypeError(`[] needs an array, but got ${describe(term)}.`);
  const position = number("[]", index).value;
  return ifPresent(term, ({ value }) => ({
    value: { kind: "logical", operator: "??", left: { kind: "index", of: value, index: position }, right: NULL.value },
    type: { ...type.element, absent: "null" },
  }));
}
