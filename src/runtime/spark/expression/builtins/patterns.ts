// The string methods that take a regular expression, or a text in its place.
import { cases, choose } from "../../values/choice.ts";
import { toNumber, toText } from "../../values/coerce.ts";
import { listOf } from "../../values/constants.ts";
import { fail, failBeyond, refuse } from "../../values/failure.ts";
import { toInt32, unsigned } from "../../values/numbers.ts";
import { matches, type Sql, stringLiteral, when } from "../../values/sql.ts";
import { aligned, concatenate, knownText, textLength, toCut, toPlain } from "../../values/text.ts";
import { bind, boolean, isCut, list, NULL, string, UNDEFINED, type Value, whole } from "../../values/value.ts";
import { type JavaPattern, javaPattern } from "../regex.ts";
import { fixed, methods, type Translate, type Translation } from "./translation.ts";

/** All that comes before the first match, as a group. */
const BEFORE = "\\A((?s:.*?))";

const regexOf = (value: Value): RegExp | undefined =>
  value.known?.value instanceof RegExp ? value.known.value : undefined;

function inFormFor({ form }: JavaPattern, text: Value): Value {
  return form === "either" ? text : form === "cut" ? toCut(text) : toPlain(text);
}

/** For a use that depends on where the match ends, and perhaps on its groups. */
function exactPattern(regex: RegExp, usesGroups: boolean): JavaPattern {
  const pattern = javaPattern(regex);
  if (pattern.repeatsEmpty)
    refuse(`the regular expression ${regex}`, "it repeats a part that can be empty, which Java ends elsewhere");
  if (usesGroups && pattern.groupsDiffer)
    refuse(`the groups of ${regex}`, "Java fills a group inside a repeat or a look-around differently");
  return pattern;
}

function escaped(text: Value, special: RegExp): Value {
  if (text.known) return knownText((text.known.value as string).replace(special, "\\$&"), isCut(text));
  return string(
    `regexp_replace(${text.sql}, ${stringLiteral(special.source)}, ${stringLiteral("\\\\$0")})`,
    isCut(text),
  );
}

const asPattern = (text: Value): Value => escaped(text, /[!-/:-@\x5b-^\x60{-~]/g);

/** In Java's notation, where group 2 is the match and the pattern's own groups follow. */
function replacementFor(replacement: Value, groups: readonly (string | undefined)[]): Value {
  if (!replacement.known) {
    const hasReference = matches(replacement.sql, "[$][$&`'0-9<]");
    return choose(
      [[hasReference, failBeyond("a $ pattern in a computed replacement", replacement.sql)]],
      escaped(replacement, /[\d$\\]/g),
    );
  }
  const named = groups.some(Boolean) ? "|\\$<([^>]*)>" : "";
  const numbers =
    groups
      .map((_, index) => `0?${index + 1}`)
      .reverse()
      .join("|") || "(?!)";
  const token = new RegExp(`\\$([$&\`'])|\\$(${numbers})${named}|[\\d$\\\\]`, "g");
  const java = (replacement.known.value as string).replace(token, (text, sign, number, name) => {
    if (sign === "`" || sign === "'") refuse(`${text} in a replacement`, "Java has no such pattern");
    if (sign) return sign === "&" ? "$2" : "\\$";
    if (number) return `$${Number(number) + 2}`;
    if (typeof name !== "string") return `\\${text}`;
    return groups.includes(name) ? `$${groups.indexOf(name) + 3}` : "";
  });
  return knownText(java, isCut(replacement));
}

function replacing(all: boolean): Translate {
  return (receiver, search = UNDEFINED, replacement = UNDEFINED) => {
    if (replacement.callback) refuse("a function as a replacement", "Spark replaces only by text");
    const regex = regexOf(search);
    if (all && regex && !regex.global) return fail("TypeError", "replaceAll must be called with a global RegExp");
    return bind(toText(replacement), (added) => {
      const pattern = regex && exactPattern(regex, /\$[\d<]/.test(String(added.known?.value)));
      const wanted = pattern ? knownText("") : toText(search);
      // An empty text is also found between the halves of a pair.
      const subject = pattern ? inFormFor(pattern, receiver) : all && !wanted.known?.value ? toCut(receiver) : receiver;
      const [text, literal, inserted] = aligned([subject, wanted, pattern?.form === "plain" ? toPlain(added) : added]);
      const body = pattern ? string(stringLiteral(pattern.source()), isCut(text)) : asPattern(literal);
      const start = (regex?.global ?? all) ? "(?![\\x{dc00}-\\x{dfff}])()(" : `${BEFORE}(`;
      const whole = concatenate([knownText(start), body, knownText(")")]);
      const java = concatenate([knownText("$1"), replacementFor(inserted, pattern?.groups ?? [])]);
      return string(`regexp_replace(${text.sql}, ${whole.sql}, ${java.sql})`, isCut(text));
    });
  };
}

const strings = (sql: Sql, text: Value): Value => list([{ kind: "string", cut: isCut(text) }], sql);

function splitOn(receiver: Value, separator: Value): Value {
  const regex = regexOf(separator);
  if (regex) {
    const pattern = exactPattern(regex, false);
    if (pattern.canBeEmpty || pattern.groups.length > 0)
      refuse(`split(${regex})`, "Java's split differs where the pattern has a group or can match nothing");
    const text = inFormFor(pattern, receiver);
    return strings(`split(${text.sql}, ${stringLiteral(pattern.source())}, -1)`, text);
  }
  if (separator.shape[0].kind === "undefined") return listOf([receiver]);
  return bind(toText(separator), (given) => {
    const [subject, literal] = aligned([given.known?.value ? receiver : toCut(receiver), given]);
    return bind(subject, (text) => {
      const isEmpty = given.known?.value ? "false" : `(${text.sql} = '' AND ${literal.sql} = '')`;
      return strings(when(isEmpty, "array()", `split(${text.sql}, ${asPattern(literal).sql}, -1)`), text);
    });
  });
}

function split(receiver: Value, separator = UNDEFINED, limit = UNDEFINED): Value {
  const pieces = cases(separator, (each) => splitOn(receiver, each));
  return cases(limit, (most, { kind }) => {
    if (kind === "undefined") return pieces;
    return {
      shape: pieces.shape,
      sql: `slice(${pieces.sql}, 1, int(least(${unsigned(toInt32(toNumber(most).sql))}, ${2 ** 30}L)))`,
    };
  });
}

function givenRegex(argument: Value | undefined, method: string): RegExp {
  const given = fixed(argument, `${method}() with this pattern`);
  try {
    return new RegExp(given as string);
  } catch (error) {
    return refuse(`${method}() with this pattern`, (error as Error).message);
  }
}

function match(receiver: Value, argument?: Value): Value {
  const regex = givenRegex(argument, "match");
  const pattern = exactPattern(regex, !regex.global);
  return bind(inFormFor(pattern, receiver), (text) => {
    const extract = (name: string, group: number): Sql =>
      `${name}(${text.sql}, ${stringLiteral(pattern.source())}, ${group})`;
    const piece = (group: number): Value => string(extract("regexp_extract", group), isCut(text));
    const groups = pattern.groups.map((_, index) => {
      const tookPart = matches(text.sql, `\\A(?>(?s:.*?)${pattern.source(index + 1)})\\k<m>`);
      return choose([[tookPart, piece(index + 1)]], UNDEFINED);
    });
    const found = regex.global ? strings(extract("regexp_extract_all", 0), text) : listOf([piece(0), ...groups]);
    return choose([[matches(text.sql, pattern.source()), found]], NULL);
  });
}

function search(receiver: Value, argument?: Value): Value {
  const pattern = javaPattern(givenRegex(argument, "search"));
  return bind(inFormFor(pattern, receiver), (text) => {
    const before = string(`regexp_extract(${text.sql}, ${stringLiteral(BEFORE + pattern.source())}, 1)`, isCut(text));
    return whole(when(matches(text.sql, pattern.source()), textLength(before), "-1"));
  });
}

export const PATTERNS = {
  ...methods("String#", ["string"], { replace: replacing(false), replaceAll: replacing(true), split, match, search }),
  "RegExp#exec": (regex, text = UNDEFINED) => bind(toText(text), (bound) => match(bound, regex)),
  "RegExp#test": (regex, text = UNDEFINED) => {
    const pattern = javaPattern(givenRegex(regex, "test"));
    return boolean(matches(inFormFor(pattern, toText(text)).sql, pattern.source()));
  },
} satisfies Record<string, Translation>;
