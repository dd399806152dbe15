// Spark has its own copy of the time zone database, which may be older or newer than this program's.

import { CALENDAR_UNITS, EXPECTED, NO_SUCH_DAY } from "../../../expression/calendar/functions.ts";
import { findZone } from "../../../expression/calendar/zones.ts";
import { DAY, ISO } from "../../../expression/date-text.ts";
import { isPlaces, SCALES } from "../../../schema/decimals.ts";
import { dayText, MOST_UNITS, parseDay, rounded } from "../../values/calendar.ts";
import { cases, choose } from "../../values/choice.ts";
import { fail, failBeyond } from "../../values/failure.ts";
import { isFiniteNumber } from "../../values/numbers.ts";
import { isPrimitive, type Variant } from "../../values/shape.ts";
import { and, matches, type Sql, stringLiteral, when } from "../../values/sql.ts";
import { toPlain } from "../../values/text.ts";
import { groupsOf, isoText, parseIso, toTimestamp } from "../../values/time.ts";
import { bind, date, number, object, string, type Value, whole } from "../../values/value.ts";
import { fixed, type Translate, type Translation } from "./translation.ts";

type Kind = keyof typeof EXPECTED;

function refused(user: string, kind: Kind, value: Value): Value {
  const [variant] = value.shape;
  const start = `${user} needs ${EXPECTED[kind]}, but got `;
  if (variant.kind === "string") return fail("RangeError", `${start}"`, value.sql, '".');
  const isShown = isPrimitive(variant) && variant.kind !== "null" && variant.kind !== "undefined";
  return isShown
    ? fail("RangeError", start, `string(${value.sql})`, ".")
    : fail("RangeError", `${start}${variant.kind}.`);
}

/** `use(value)` where it is a `wanted`, and the function's error elsewhere. */
function argument(
  user: string,
  kind: Kind,
  value: Value,
  wanted: Variant["kind"],
  use: (value: Value) => Value,
): Value {
  return cases(value, (each, variant) =>
    bind(variant.kind === "string" ? toPlain(each) : each, (bound) =>
      variant.kind === wanted ? use(bound) : refused(user, kind, bound),
    ),
  );
}

/** Spark also takes names such as "PST" and "+1" in its own sense, so only those of the database pass unchecked. */
function withZone(user: string, zone: Value, use: (zone: Sql) => Value): Value {
  return argument(user, "zone", zone, "string", (name) => {
    if (zone.known) {
      const found = findZone(zone.known.value);
      return found ? use(stringLiteral(found.name)) : refused(user, "zone", name);
    }
    const beyond = failBeyond("in a zone from a column that is not named like Europe/Oslo", name.sql);
    return choose([[matches(name.sql, "^(UTC|[A-Z][A-Za-z]+/[A-Z].*)\\z"), use(name.sql)]], beyond);
  });
}

/** `use` gets the TIMESTAMP that is in UTC what the instant is in the zone, and the instant's milliseconds. */
function inZone(user: string, from: "date" | "number", use: (local: Sql, time: Sql) => Value): Translate {
  return (at, zone) =>
    argument(user, "instant", at, from, ({ sql: time }) =>
      choose(
        [[`isnan(${time})`, fail("RangeError", `${user} needs ${EXPECTED.instant}, but got an invalid Date.`)]],
        withZone(user, zone, (name) =>
          bind(date(`from_utc_timestamp(${toTimestamp(time)}, ${name})`), ({ sql }) => use(sql, time)),
        ),
      ),
    );
}

const dayResult = (user: string, days: Sql, from: Sql): Value =>
  string(`coalesce(${dayText(days)}, ${fail("RangeError", `${user} ${NO_SUCH_DAY}, from `, from, ".").sql})`);

const dayAt = (local: Sql, time: Sql): Value => dayResult("dayOf", `unix_date(date(${local}))`, isoText(time));

function clockAt(local: Sql): Value {
  const part = (name: string): Sql => (name === "weekday" ? `weekday(${local}) + 1` : `${name}(${local})`);
  const names = ["year", "month", "day", "weekday", "hour", "minute", "second"];
  return object(names.map((name) => ({ name, value: whole(part(name)) })));
}

/** `use` gets the day as a DATE, and as text. */
function withDay(user: string, day: Value, use: (date: Sql, text: Sql) => Value): Value {
  return argument(user, "day", day, "string", (text) =>
    bind(string(parseDay(text.sql)), ({ sql }) =>
      choose([[`isnull(${sql})`, refused(user, "day", text)]], use(sql, text.sql)),
    ),
  );
}

function startOf(unit: Value, day: Value): Value {
  return withDay("startOf", day, (at, text) =>
    argument("startOf", "unit", unit, "string", (name) => {
      const isUnit = `(${name.sql} IN (${CALENDAR_UNITS.map(stringLiteral).join(", ")}))`;
      const first = dayResult("startOf", `unix_date(trunc(${at}, ${name.sql}))`, text);
      return choose([[isUnit, first]], refused("startOf", "unit", name));
    }),
  );
}

function addDays(day: Value, count: Value): Value {
  return withDay("addDays", day, (at, text) =>
    argument("addDays", "count", count, "number", (n) =>
      choose(
        [[`(${n.sql} - rint(${n.sql}) = 0D)`, dayResult("addDays", `(unix_date(${at}) + ${n.sql})`, text)]],
        refused("addDays", "count", n),
      ),
    ),
  );
}

function instantOf(local: Value, zone: Value): Value {
  return argument("instantOf", "clock", local, "string", (text) => {
    const offset = groupsOf(text.sql, `(?i)${ISO.source}`, 8, (groups) => groups[7]);
    return bind(number(when(`isnull(${offset})`, parseIso(text.sql), "NULL")), ({ sql: time }) =>
      choose(
        [[`isnull(${time})`, refused("instantOf", "clock", text)]],
        withZone("instantOf", zone, (name) =>
          date(`double(unix_millis(to_utc_timestamp(${toTimestamp(time)}, ${name})))`),
        ),
      ),
    );
  });
}

function decimal(value: Value, given: Value): Value {
  const places = fixed(given, "decimal() with these places");
  return argument("decimal", "number", value, "number", ({ sql }) => {
    if (!isPlaces(places)) return refused("decimal", "places", given);
    const isBeyond = and(isFiniteNumber(sql), `(abs(${sql}) * ${SCALES[places]}D >= ${MOST_UNITS}D)`);
    return choose(
      [[isBeyond, failBeyond("decimal() of so large a number", `string(${sql})`)]],
      number(rounded(sql, places)),
    );
  });
}

function exactDay({ sql: time }: Value, path: Value): Value {
  const after = ", which is no Day. Use dayOf to choose a zone for it.";
  const other = fail("RangeError", `${fixed(path, "this conversion")} holds `, isoText(time), after);
  return string(`coalesce(${dayText(`(${time} / ${DAY}D)`)}, ${other.sql})`);
}

export const CALENDAR = {
  "clearset.dayOf": inZone("dayOf", "date", dayAt),
  "clearset.clockOf": inZone("clockOf", "date", clockAt),
  "clearset.startOf": startOf,
  "clearset.addDays": addDays,
  "clearset.instantOf": instantOf,
  "clearset.decimal": decimal,
  "time.dayOf": inZone("dayOf", "number", dayAt),
  "time.clockOf": inZone("clockOf", "number", clockAt),
  "sql.exactDay": exactDay,
} satisfies Record<string, Translation>;
