import { store } from "../../expression/build.ts";
import * as calendar from "../../expression/calendar/functions.ts";
import { decimalType, orAbsent } from "../../schema/build.ts";
import { toTimestamp } from "./cast.ts";
import { toNumber } from "./operators.ts";
import { constantTerm, describe, expect, invoke, isNull, literalOf, nameOf, type Term } from "./term.ts";

function zoneOf(user: string, zone: Term): Term {
  const name = literalOf(expect("a string", `${user}'s zone`, zone));
  if (typeof name === "string") calendar.zoneFor(user, name);
  return zone;
}

function instantIn(user: string, at: Term): Term {
  if (isNull(at) || at.type.kind === "timestamp" || at.type.kind === "string") return toTimestamp(at);
  throw new TypeError(`${user} needs a timestamp or ISO text, but got ${describe(at)}.`);
}

/** An untyped read takes a column of dates for timestamps. */
function dayIn(user: string, day: Term): Term {
  if (day.type.kind === "timestamp") return invoke("sql.exactDay", day, constantTerm(nameOf(day)));
  if (isNull(day) || day.type.kind === "string") return day;
  throw new TypeError(`${user} needs a Day, but got ${describe(day)}.`);
}

export const dayOf = (at: Term, zone: Term): Term =>
  invoke("clearset.dayOf", instantIn("dayOf", at), zoneOf("dayOf", zone));

export const clockOf = (at: Term, zone: Term): Term =>
  invoke("clearset.clockOf", instantIn("clockOf", at), zoneOf("clockOf", zone));

export const instantOf = (text: Term, zone: Term): Term =>
  invoke("clearset.instantOf", expect("a string", "instantOf", text), zoneOf("instantOf", zone));

export function startOf(unit: Term, day: Term): Term {
  // A wrong unit is an error now, rather than at the first row.
  calendar.startOf(literalOf(unit), "2000-01-01");
  return invoke("clearset.startOf", unit, dayIn("startOf", day));
}

export const addDays = (day: Term, count: Term): Term =>
  invoke("clearset.addDays", dayIn("addDays", day), toNumber(expect("a number", "addDays", count)));

export function decimal(value: Term, places: Term): Term {
  calendar.decimal(0, literalOf(places));
  const rounded = invoke("clearset.decimal", toNumber(expect("a number", "decimal", value)), places);
  const type = orAbsent(decimalType(literalOf(places) as number), rounded.type.absent);
  return { value: store(rounded.value, type, nameOf(value)), type };
}
