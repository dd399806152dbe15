// JavaScript counts UTF-16 units and may cut a pair in half. Spark counts code points and cannot hold half of a pair.
// So a string that is to be cut is first rewritten with one character for each unit: the surrogate Dxyy becomes the
// private character DBFx DFyy. In this "cut" form Spark's lengths and positions are JavaScript's.
import { failBeyond } from "./failure.ts";
import { matches, type Sql, share, stringLiteral, when } from "./sql.ts";
import { isCut, string, type Value } from "./value.ts";

/** The code point that stands for a UTF-16 unit in the cut form. */
export function cutCodePoint(unit: number): number {
  return unit < 0xd800 || unit > 0xdfff ? unit : 0x10e300 + (((unit >> 8) & 7) << 10) + (unit & 0xff);
}

const cutLiteral = (text: string): Sql =>
  stringLiteral(text.replace(/[\ud800-\udfff]/g, (unit) => String.fromCodePoint(cutCodePoint(unit.charCodeAt(0)))));

const units = (from: number, to: number): string =>
  `[${String.fromCodePoint(cutCodePoint(from), 45, cutCodePoint(to))}]`;

const WELL_FORMED = `^(?:[^${units(0xd800, 0xdfff).slice(1)}|${units(0xd800, 0xdbff)}${units(0xdc00, 0xdfff)})*+\\z`;

/** Every letter with a case, beyond the first plane, starts with one of these. */
export const HAS_CASED_PAIR = units(0xd800, 0xd83a);

const isAscii = (text: Sql): Sql => `(length(${text}) = octet_length(${text}))`;
const encode = (text: Sql): Sql => `encode(${text}, 'UTF-16BE')`;
export const decodeUnits = (bytes: Sql): Sql => `decode(${bytes}, 'UTF-16BE')`;

/** Rewrites each unit of `hex` that starts with `prefix`, and goes on with `rest`. */
function rewriteUnits(hex: Sql, prefix: string, rest: string, replacement: string): Sql {
  const pattern = stringLiteral(`\\G((?:(?!${prefix})....)*+)${rest}`);
  return `unhex(regexp_replace(${hex}, ${pattern}, '$1${replacement}'))`;
}

/** The cut form of some UTF-16 units, given in hexadecimal. */
export const cutFromHex = (hex: Sql): Sql => decodeUnits(rewriteUnits(hex, "D[89A-F]", "D(.)(..)", "DBF$2DF$3"));

export function knownText(text: string, cut = !text.isWellFormed()): Value {
  return { ...string(cut ? cutLiteral(text) : stringLiteral(text), cut), known: { value: text } };
}

export function toCut(text: Value): Value {
  if (isCut(text)) return text;
  if (text.known) return knownText(text.known.value as string, true);
  return string(
    share(text.sql, (sql) => when(isAscii(sql), sql, cutFromHex(`hex(${encode(sql)})`))),
    true,
  );
}

/** The UTF-16 units, as bytes that sort as JavaScript sorts strings. */
export function unitBytes(text: Value): Sql {
  if (!isCut(text)) return encode(text.sql);
  return rewriteUnits(`hex(${encode(text.sql)})`, "DBF", "DBF(.)DF(..)", "D$2$3");
}

/** Ordinary text again, or `ifBroken` where half of a pair stands alone. */
export function toPlain(text: Value, ifBroken = failBeyond("this on half of a surrogate pair")): Value {
  if (!isCut(text)) return text;
  const plain = (sql: Sql): Sql => decodeUnits(unitBytes(string(sql, true)));
  return string(
    share(text.sql, (sql) => when(isAscii(sql), sql, when(matches(sql, WELL_FORMED), plain(sql), ifBroken.sql))),
  );
}

/** The strings in one form. */
export const aligned = (texts: readonly Value[]): readonly Value[] => (texts.some(isCut) ? texts.map(toCut) : texts);

export function textLength(text: Value): Sql {
  if (text.known) return String((text.known.value as string).length);
  return isCut(text) ? `length(${text.sql})` : `shiftright(octet_length(${encode(text.sql)}), 1)`;
}

export function concatenate(texts: readonly Value[]): Value {
  const pieces = aligned(texts.filter((text) => text.known?.value !== ""));
  if (pieces.length <= 1) return pieces[0] ?? knownText("");
  return string(`concat(${pieces.map((piece) => piece.sql).join(", ")})`, pieces.some(isCut));
}

/** What JavaScript trims, as a class of Java's. */
export const SPACE = "[\\s\\p{Z}\ufeff]";

export function trim(text: Sql, start = true, end = true): Sql {
  // The look-behind keeps a long run of inner spaces from being scanned once for each of them.
  const sides = [start && `^${SPACE}+`, end && `(?<!${SPACE})${SPACE}++\\z`].filter(Boolean);
  return `regexp_replace(${text}, ${stringLiteral(sides.join("|"))}, '')`;
}
