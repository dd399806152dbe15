import { storeFunction } from "../../../encoder/store.ts";
import type { DataType, ScalarKind, ScalarType } from "../../../schema/types.ts";
import type { Conventions } from "./conventions.ts";
import { expectation, Mismatch } from "./mismatch.ts";
import { losesDigits, wholeNumber } from "./number-spellings.ts";
import { readDay, readDecimal } from "./refined.ts";

/** The ways to say "no value" in a field that is not text. */
export const NULL_MARKER = /^(?:|NA|#?N\/A|NULL|\\N)$/i;

const MARK_REMEDY = "If it means that there is no value, list it in the nullValues option, and let the field be null.";
const UNIT_REMEDY = "If it has a currency or a unit, name that in the currency option, or read the field as a string.";

const BASE64 = /^[A-Za-z\d+/]*={0,2}$/;

export const absentValue = (type: DataType): null | undefined => (type.absent === "undefined" ? undefined : null);

export const isIntegerKind = (kind: DataType["kind"]): boolean =>
  kind === "int" || kind === "short" || kind === "byte" || kind === "bigint";

export function mayBeEmpty(): Mismatch {
  return new Mismatch({ remedy: "If it may be empty, add | null to the field's type." });
}

/** A number in JavaScript's spelling as a value of the type, or undefined. Ranges are checked when it is stored. */
export function numberAs({ kind, places }: ScalarType, digits: string | undefined): number | bigint | undefined {
  if (places !== undefined) return readDecimal(digits, places);
  if (digits === undefined) return undefined;
  const value = Number(digits);
  if (kind === "bigint") return wholeNumber(digits) ?? (Number.isSafeInteger(value) ? BigInt(value) : undefined);
  if (isIntegerKind(kind)) return value;
  if (!losesDigits(digits)) return value;
  throw new Mismatch({ remedy: "A number cannot hold it exactly. Declare the field as a bigint or a string." });
}

type Parser = (text: string, type: ScalarType, conventions: Conventions) => unknown;

const parseNumber: Parser = (text, type, conventions) =>
  numberAs(type, conventions.readNumber(text, isIntegerKind(type.kind) || type.places === 0));

/** Each gives undefined for text that it cannot read. */
const PARSERS: Readonly<Record<ScalarKind, Parser>> = {
  byte: parseNumber,
  short: parseNumber,
  int: parseNumber,
  float: parseNumber,
  double: parseNumber,
  bigint: parseNumber,
  boolean: (text) =>
    /^(?:true|t|yes|y|1)$/i.test(text) ? true : /^(?:false|f|no|n|0)$/i.test(text) ? false : undefined,
  // Other text is taken as it is, before any parser.
  string: (text, _, conventions) => readDay(text, conventions),
  timestamp: (text, _, conventions) => new Date(conventions.readDate(text, conventions.zone)),
  binary: (text) => {
    if (BASE64.test(text) && text.length % 4 === 0) return new Uint8Array(Buffer.from(text, "base64"));
    throw new Mismatch({ expected: "binary, in base64" });
  },
};

/** Checks a value against all that `type` says: its range, its literals, and that text is well formed. */
export function checker(type: DataType): (value: unknown) => unknown {
  const store = storeFunction(type, "");
  return (value) => {
    try {
      return store(value);
    } catch {
      throw new Mismatch({
        remedy: "values" in type || typeof value !== "number" ? undefined : "Declare the field as a number.",
      });
    }
  };
}

/** Fills in what the thrower of a `Mismatch` did not know. */
export function explained(error: unknown, type: DataType, value: string, found?: string): unknown {
  if (error instanceof Mismatch && error.problem.value === undefined) {
    error.problem = { expected: expectation(type), value, found, ...error.problem };
  }
  return error;
}

/** Reads text as people write it, guided by `type`. */
export function scalarReader(type: ScalarType, conventions: Conventions): (text: string) => unknown {
  const { kind } = type;
  const check = checker(type);
  const read = (text: string): unknown => {
    if (kind === "string" && !type.day) {
      // JSON can spell half of a character, which UTF-8 cannot hold.
      return type.absent && conventions.nullValues.has(text) ? absentValue(type) : check(text.toWellFormed());
    }
    const trimmed = text.trim();
    // Base64 can spell nothing at all, and also the word NULL.
    if ((kind !== "binary" && NULL_MARKER.test(trimmed)) || conventions.nullValues.has(trimmed)) {
      if (type.absent) return absentValue(type);
      throw mayBeEmpty();
    }
    const isWord = !/^[^#]*\d/.test(trimmed);
    const isDate = kind === "timestamp" || kind === "string";
    const value =
      isWord && isDate && conventions.options.dateFormat === undefined
        ? undefined
        : PARSERS[kind](trimmed, type, conventions);
    const takesUnit = !isDate && kind !== "boolean";
    if (value === undefined) throw new Mismatch({ remedy: isWord ? MARK_REMEDY : takesUnit ? UNIT_REMEDY : undefined });
    return check(value);
  };
  return (text) => {
    try {
      return read(text);
    } catch (error) {
      throw explained(error, type, text);
    }
  };
}
