import { cases, choose } from "../../values/choice.ts";
import { FAR, fromEnd, toNumber, toPosition, toText } from "../../values/coerce.ts";
import { fail } from "../../values/failure.ts";
import { INFINITY, matches, NAN, type Sql, share, shareAll, when } from "../../values/sql.ts";
import {
  aligned,
  concatenate,
  HAS_CASED_PAIR,
  knownText,
  textLength,
  toCut,
  toPlain,
  trim,
  unitBytes,
} from "../../values/text.ts";
import { bind, bindAll, boolean, isCut, number, string, UNDEFINED, type Value, whole } from "../../values/value.ts";
import { itemAt } from "../access.ts";
import { methods, type Translate, type Translation } from "./translation.ts";

/** V8's limit. */
const LONGEST_STRING = 2 ** 29 - 24;

/** From `start`, up to `end`. Neither is negative. */
function between(text: Sql, start: Sql, end: Sql): Value {
  return string(
    share(start, (from) => `substr(${text}, ${from} + 1, ${end} - ${from})`),
    true,
  );
}

const atLeastZero = (position: Sql): Sql => (/^\d+$/.test(position) ? position : `greatest(${position}, 0)`);

/** A method that counts units. It gets the receiver's cut form. */
const positional =
  (use: (text: Sql, ...args: Value[]) => Value): Translate =>
  (receiver, ...args) =>
    bind(toCut(receiver), ({ sql }) => use(sql, ...args));

const rest = (text: Value, from: Value | undefined): Value =>
  from ? between(toCut(text).sql, atLeastZero(toPosition(from)), String(FAR)) : text;

function contains(name: string, narrow: (text: Value, position: Value | undefined) => Value): Translate {
  return (receiver, search = UNDEFINED, position) => {
    if (search.known?.value instanceof RegExp)
      return fail("TypeError", "First argument must not be a regular expression");
    const [text, wanted] = aligned([narrow(receiver, position), toText(search)]);
    return boolean(`${name}(${text.sql}, ${wanted.sql})`);
  };
}

function indexOf(text: Sql, search = UNDEFINED, from?: Value): Value {
  const wanted = toCut(toText(search)).sql;
  if (from === undefined) return whole(`(instr(${text}, ${wanted}) - 1)`);
  const start = `least(${atLeastZero(toPosition(from))}, length(${text}))`;
  return whole(
    shareAll([wanted, start], (part, at) => `if(${part} = '', ${at}, locate(${part}, ${text}, ${at} + 1) - 1)`),
  );
}

function lastIndexOf(text: Sql, search = UNDEFINED, from = UNDEFINED): Value {
  const start = atLeastZero(toPosition(number(`nanvl(${toNumber(from).sql}, ${INFINITY})`)));
  const found = share(toCut(toText(search)).sql, (part) =>
    share(`left(${text}, ${start} + length(${part}))`, (head) =>
      share(
        `instr(reverse(${head}), reverse(${part}))`,
        (at) => `if(${at} = 0, -1, length(${head}) - length(${part}) - ${at} + 1)`,
      ),
    ),
  );
  return whole(found);
}

/** Null outside the string. */
function unitAt(text: Sql, position: Sql): Sql {
  const unit = string(`substr(${text}, ${position} + 1, 1)`, true);
  return `if(${position} < 0, NULL, try_cast(conv(hex(${unitBytes(unit)}), 16, 10) AS INT))`;
}

function codePointAt(text: Sql, position?: Value): Value {
  return bind(number(toPosition(position)), ({ sql: at }) =>
    bindAll([number(unitAt(text, at)), number(unitAt(text, `(${at} + 1)`))], ([{ sql: high }, { sql: low }]) => {
      const isPair = `(shiftright(${high}, 10) = ${0xd800 >> 10} AND shiftright(${low}, 10) <=> ${0xdc00 >> 10})`;
      const point = when(isPair, `(${0x10000} + (${high} & 1023) * 1024 + (${low} & 1023))`, high);
      return choose([[`isnull(${high})`, UNDEFINED]], whole(point));
    }),
  );
}

function changeCase(name: string): Translate {
  return (text) => {
    const changed = string(`${name}(${text.sql})`, isCut(text));
    if (!isCut(text)) return changed;
    return choose([[matches(text.sql, HAS_CASED_PAIR), string(`${name}(${toPlain(text).sql})`)]], changed);
  };
}

function pad(name: string): Translate {
  return positional((text, width, filler = UNDEFINED) => {
    const fill = cases(filler, (each, { kind }) => (kind === "undefined" ? knownText(" ") : toText(each)));
    return bindAll([number(toPosition(width)), toCut(fill)], ([{ sql: length }, { sql: piece }]) => {
      const isTooLong = /^\d{1,8}$/.test(length) ? "false" : `(${length} > ${LONGEST_STRING} AND ${piece} <> '')`;
      const padded = `${name}(${text}, greatest(least(${length}, ${LONGEST_STRING}), length(${text})), ${piece})`;
      return choose([[isTooLong, fail("RangeError", "Invalid string length")]], string(padded, true));
    });
  });
}

function repeat(text: Value, count = UNDEFINED): Value {
  return bind(toNumber(count), (times) =>
    bind(number(toPosition(times)), ({ sql: n }) =>
      choose(
        [
          [
            `(${n} < 0 OR ${times.sql} = ${INFINITY})`,
            fail("RangeError", "Invalid count value: ", `string(${times.sql})`),
          ],
          [`(bigint(${n}) * ${textLength(text)} > ${LONGEST_STRING})`, fail("RangeError", "Invalid string length")],
        ],
        string(`repeat(${text.sql}, if(${text.sql} = '', 0, ${n}))`, isCut(text)),
      ),
    ),
  );
}

const trimming =
  (start: boolean, end: boolean): Translate =>
  (text) =>
    string(trim(text.sql, start, end), isCut(text));

const relative = (text: Sql, position: Value | undefined, ifUndefined: number): Sql =>
  atLeastZero(fromEnd(toPosition(position, String(ifUndefined)), `length(${text})`));

export const STRINGS = {
  ...methods("String#", ["string"], {
    startsWith: contains("startswith", rest),
    includes: contains("contains", rest),
    endsWith: contains("endswith", (text, end) =>
      end ? between(toCut(text).sql, "0", atLeastZero(toPosition(end, String(FAR)))) : text,
    ),
    indexOf: positional(indexOf),
    lastIndexOf: positional(lastIndexOf),
    charAt: positional((text, position) =>
      string(
        share(toPosition(position), (at) => `if(${at} < 0, '', substr(${text}, ${at} + 1, 1))`),
        true,
      ),
    ),
    at: positional((text, position) => itemAt(string(text, true), fromEnd(toPosition(position), `length(${text})`))),
    charCodeAt: positional((text, position) =>
      number(`coalesce(double(${share(toPosition(position), (at) => unitAt(text, at))}), ${NAN})`),
    ),
    codePointAt: positional(codePointAt),
    slice: positional((text, start, end) => between(text, relative(text, start, 0), relative(text, end, FAR))),
    substring: positional((text, start, end) =>
      bindAll([toPosition(start), toPosition(end, String(FAR))].map(atLeastZero).map(number), ([a, b]) =>
        between(text, `least(${a.sql}, ${b.sql})`, `greatest(${a.sql}, ${b.sql})`),
      ),
    ),
    substr: positional((text, start, length) =>
      string(`substr(${text}, ${relative(text, start, 0)} + 1, ${toPosition(length, String(FAR))})`, true),
    ),
    toLowerCase: changeCase("lower"),
    toUpperCase: changeCase("upper"),
    trim: trimming(true, true),
    trimStart: trimming(true, false),
    trimEnd: trimming(false, true),
    concat: (...texts) => concatenate(texts.map(toText)),
    padStart: pad("lpad"),
    padEnd: pad("rpad"),
    repeat,
  }),
  "String#normalize": { refused: "Spark has no Unicode normalization" },
  "String#localeCompare": { refused: "the order depends on this machine's locale" },
} satisfies Record<string, Translation>;
