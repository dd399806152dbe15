import { ISO, MONTH_NAMES, patternParts } from "../../expression/date-text.ts";
import { matches, NAN, type Sql, share, stringLiteral, when } from "./sql.ts";

const LATEST = 8.64e15;

/** Milliseconds as a TIMESTAMP; null for NaN. */
export const toTimestamp = (time: Sql): Sql => `timestamp_millis(try_cast(${time} AS BIGINT))`;

/** NaN beyond the range of a Date. Adding 0 turns -0 into 0. */
export const clipTime = (time: Sql, slack = 0): Sql =>
  share(time, (t) => `if(abs(${t}) <= ${LATEST + slack}D, ${t} + 0D, ${NAN})`);

/** What `use` makes of the groups of `pattern` in `text`. All are null without a match, and so is one that is empty. */
export function groupsOf(text: Sql, pattern: string, count: number, use: (groups: Sql[]) => Sql): Sql {
  const numbers = Array.from({ length: count }, (_, index) => index + 1);
  const pieces = share(text, (subject) => {
    const joined = `regexp_replace(${subject}, ${stringLiteral(pattern)}, '${numbers.map((n) => `$${n}`).join(";")}')`;
    return when(matches(subject, pattern), `transform(split(${joined}, ';', -1), piece -> nullif(piece, ''))`, "NULL");
  });
  return share(pieces, (all) => when(`isnull(${all})`, "NULL", use(numbers.map((n) => `get(${all}, ${n - 1})`))));
}

/** Each is SQL for some digits or a number, and may be null. */
export interface TimeParts {
  readonly year?: Sql;
  readonly month?: Sql;
  readonly day?: Sql;
  readonly hour?: Sql;
  readonly minute?: Sql;
  readonly second?: Sql;
  /** The digits after the point. */
  readonly fraction?: Sql;
  /** Text such as `Z`, `+01` or `GMT-05:30`. */
  readonly zone?: Sql;
}

const integer = (part: Sql | undefined, otherwise: number): Sql =>
  part ? `coalesce(try_cast(${part} AS INT), ${otherwise})` : String(otherwise);

/** Null from `limit` up. */
const below = (part: Sql | undefined, limit: number): Sql => `nullif(least(${integer(part, 0)}, ${limit}), ${limit})`;

function offsetMinutes(zone: Sql): Sql {
  const piece = (pattern: string): Sql => `regexp_extract(${zone}, '${pattern}', 1)`;
  const size = `(${below(piece("[+-](..)"), 24)} * 60 + ${below(piece("[+-]..:?(..)"), 60)})`;
  return `(if(contains(${zone}, '-'), -1, 1) * ${size})`;
}

/** Milliseconds, or null where there is no such time. */
export function timeOfParts({ year, month, day, hour, minute, second, fraction, zone }: TimeParts): Sql {
  const date = `try_cast(concat_ws('-', format_string('%+07d', ${integer(year, 1970)}), ${integer(month, 1)}, ${integer(day, 1)}) AS DATE)`;
  const minutes = `(${below(hour, 24)} * 60 + ${below(minute, 60)} - ${zone ? offsetMinutes(zone) : 0})`;
  const milliseconds = integer(fraction && `rpad(${fraction}, 3, '0')`, 0);
  return `(unix_date(${date}) * 86400000D + ${minutes} * 60000D + ${below(second, 60)} * 1000D + ${milliseconds})`;
}

export function isoText(time: Sql): Sql {
  return share(toTimestamp(time), (at) => {
    const year = `format_string(if(year(${at}) BETWEEN 0 AND 9999, '%04d', '%+07d'), year(${at}))`;
    return `concat(${year}, date_format(${at}, ${stringLiteral("-MM-dd'T'HH:mm:ss.SSS'Z'")}))`;
  });
}

const inRange = (time: Sql): Sql => `nanvl(${clipTime(time)}, NULL)`;

/** As `parseIsoDate`, but null for text that is no date. The commonest form skips the general one. */
export function parseIso(value: Sql): Sql {
  return share(value, (text) => {
    const general = groupsOf(text, `(?i)${ISO.source}`, 8, ([year, month, day, hour, minute, second, fraction, zone]) =>
      timeOfParts({ year, month, day, hour, minute, second, fraction, zone }),
    );
    const isDay = matches(text, "^[0-9]{4}-[0-9]{2}-[0-9]{2}\\z");
    return when(isDay, `(unix_date(try_cast(${text} AS DATE)) * 86400000D)`, inRange(general));
  });
}

function monthNumber(name: Sql): Sql {
  const names = MONTH_NAMES.split(" ").map(stringLiteral).join(", ");
  return `array_position(transform(array(${names}), full -> startswith(full, lower(${name}))), true)`;
}

/** As `datePattern`, but null for text that is no date. */
export function parseByPattern(text: Sql, pattern: string): Sql {
  const { source, groups } = patternParts(pattern);
  const time = groupsOf(text, `(?i)${source}`, groups.length, (found) => {
    const part = (letters: string, read = (sql: Sql, _count: number): Sql => sql): Sql | undefined => {
      const all = groups.flatMap(({ letter, count }, i) => (letters.includes(letter) ? [read(found[i], count)] : []));
      return all.length === 0 ? undefined : `coalesce(${all.reverse().join(", ")})`;
    };
    const [clock, half] = [integer(part("Hh"), 0), part("a")];
    const ofHalf = `if(${clock} > 12, 24, ${clock} % 12 + if(lower(${half}) = 'pm', 12, 0))`;
    return timeOfParts({
      year: part("y", (sql, count) => `(try_cast(${sql} AS INT) + ${count === 2 ? 2000 : 0})`),
      month: part("M", (sql, count) =>
        count < 3 ? `try_cast(${sql} AS INT)` : `if(isnull(${sql}), NULL, ${monthNumber(sql)})`,
      ),
      day: part("d"),
      hour: half ? when(`isnull(${half})`, clock, ofHalf) : clock,
      minute: part("m"),
      second: part("s"),
      fraction: part("S"),
      zone: part("XxZz"),
    });
  });
  return inRange(time);
}
