import { conditional, logical } from "../../expression/build.ts";
import { commonType } from "../../expression/common-type.ts";
import { orAbsent, present } from "../../schema/build.ts";
import { testOf } from "./logic.ts";
import { adapt, toNumber } from "./operators.ts";
import { describe, isNumeric, nullForUndefined, type Term } from "./term.ts";

/** The alternatives of a choice, brought to one type, and that type. */
function unify(user: string, terms: readonly Term[]): [Term[], Term["type"]] {
  const adapted = terms.map((term) => terms.reduce(adapt, term));
  const isMixed = adapted.some((term) => isNumeric(term) && term.type.kind !== "bigint");
  const alike = isMixed ? adapted.map(toNumber) : adapted;
  const type = commonType(alike.map((term) => term.type));
  if (type) return [alike, type];
  throw new TypeError(`${user} needs values of one type, but got ${terms.map(describe).join(", ")}. Cast them.`);
}

export function coalesce(...terms: Term[]): Term {
  if (terms.length === 0) throw new TypeError("coalesce needs at least one column.");
  const [alike, type] = unify("coalesce", terms);
  const values = alike.map((term, index) => (index === alike.length - 1 ? nullForUndefined(term) : term).value);
  const value = values.reduce((left, right) => logical("??", left, right));
  return { value, type: orAbsent(present(type), alike.every((term) => term.type.absent) ? "null" : undefined) };
}

/** Takes a condition and a value for each case, then the value for when none holds. */
export function choose(...terms: Term[]): Term {
  const isValue = (index: number): boolean => index % 2 === 1 || index === terms.length - 1;
  const tests = terms.filter((_, index) => !isValue(index)).map((term) => testOf("when", term));
  const [values, type] = unify("when", terms.filter((_, index) => isValue(index)).map(nullForUndefined));
  const value = tests.reduceRight((no, test, i) => conditional(test, values[i].value, no), values[tests.length].value);
  return { value, type };
}
