// A digest is 32 bits that depend on a key's value alone, whatever its layout or thread. An exact digest is the key
// itself, which must be one whole number, and so needs no comparison of keys afterwards. Any other is a hash.
import { rowScope } from "../../expression/scope.ts";
import { canThrow } from "../../expression/typing.ts";
import { INT, isNumber } from "../../schema/build.ts";
import type { FixedVector } from "../../vector/batch.ts";
import { hashBytes, mix } from "../../vector/keys/hash.ts";
import { sameBytes } from "../../vector/text.ts";
import type { Code } from "../code.ts";
import { evaluate } from "../expressions.ts";
import type { KeyPart, Step } from "../fragment.ts";
import type { Frame } from "../frame.ts";
import { LANE_LENGTH, type Place, scratch } from "../lanes.ts";
import type { Scope } from "../scope.ts";
import { startOf } from "../shape.ts";
import { absence, anyOf, numberOf, readPresent, type Value } from "../values.ts";
import { entryMemo, isInteger, type Part, partsOfKey, unlessAbsent, withBytes, wordsOfBigint } from "./parts.ts";

/** The digest of a key that matches nothing, such as NaN. */
export const NO_KEY = -(2 ** 31);
/** In place of an exact digest, for a key that has none. */
export const NOT_WHOLE = NO_KEY + 1;

export const canBeExact = ([key, ...others]: readonly KeyPart[]): boolean =>
  key !== undefined && others.length === 0 && (isNumber(key.type) || key.type.kind === "bigint");

const { double, halves } = scratch;

function hashFraction(value: number): number {
  double[0] = value;
  // NaN has many bit patterns.
  return Number.isNaN(value) ? 1 : mix(mix(0, halves[1]), halves[0]);
}

function ifWhole(
  code: Code,
  part: Part,
  otherwise: (value: string, high: string) => string,
  whole = (value: string) => value,
): string {
  const value = code.temporary();
  if (part.kind === "bigint") {
    const [low, high] = wordsOfBigint(code, part);
    return `((${value} = ${low}) >> 31 === ${high} ? ${whole(value)} : ${otherwise(value, high)})`;
  }
  const number = numberOf(code, part.value);
  return isInteger(part)
    ? whole(`(${number} | 0)`)
    : `((${value} = ${number}) === (${value} | 0) ? ${whole(`${value} | 0`)} : ${otherwise(value, "")})`;
}

function hashOf(code: Code, part: Part): string {
  if (part.kind === "none") return "0";
  if (part.kind === "number") return ifWhole(code, part, (value) => `${code.value(hashFraction, "hash")}(${value})`);
  if (part.kind === "bigint")
    return ifWhole(code, part, (low, high) => `${code.value(mix, "mix")}(Math.imul(${high}, 0x2c1b3c6d), ${low})`);
  const hash = withBytes(code, part, (range) => `${code.value(hashBytes, "hash")}(${range})`);
  const memo = entryMemo(code, part);
  return memo ? `(${memo[0]} ||= ${hash})` : hash;
}

function matchesNothing(
  code: Code,
  { type, nullsMatch, nanMatches }: KeyPart,
  value: Value,
  part?: Part,
): string | undefined {
  const absent = absence(code, value);
  const canBeNaN = !nanMatches && (type.kind === "double" || type.kind === "float") && part && !isInteger(part);
  return anyOf(
    nullsMatch ? undefined : absent,
    canBeNaN ? unlessAbsent(part, "false", `Number.isNaN(${numberOf(code, value)})`) : undefined,
  );
}

function digestOf(scope: Scope, keys: readonly KeyPart[], isExact: boolean): string {
  const { code } = scope;
  const values = keys.map((key) => evaluate(key.value, scope, key.type));
  const parts = keys.map((key, index) => partsOfKey(code, values[index], key.type));
  if (isExact) {
    const [[{ nullsMatch, nanMatches }], [[part]]] = [keys, parts];
    const isNothing = (value: string): string =>
      nanMatches || part.kind === "bigint" ? "false" : `${value} !== ${value}`;
    const otherwise = (value: string): string => `${isNothing(value)} ? ${NO_KEY} : ${NOT_WHOLE}`;
    const digest = ifWhole(code, part, otherwise, (value) => `Math.max(${value}, ${NOT_WHOLE})`);
    return unlessAbsent(part, `${nullsMatch ? NOT_WHOLE : NO_KEY}`, digest);
  }
  const mixed = parts
    .flat()
    .reduce((hash, part) => `${code.value(mix, "mix")}(${hash}, ${unlessAbsent(part, "-7", hashOf(code, part))})`, "0");
  const test = anyOf(...keys.map((key, index) => matchesNothing(code, key, values[index], parts[index][0])));
  return test ? `(${test} ? ${NO_KEY} : ${mixed} >>> 1)` : `${mixed} >>> 1`;
}

/** The block's digests: row `k`'s is `array[start + k]`. */
export interface Digests {
  array: Int32Array;
  start: number;
}

/** Adds the operator that finds the digests, unless they are a column as it lies. Gives where they are. */
export function findDigests(frame: Frame, keys: readonly KeyPart[], isExact: boolean): () => Digests {
  frame.settle();
  const column = isExact ? frame.inspect()[0].resolve(keys[0].value) : undefined;
  if (
    column?.kind === "column" &&
    column.origin &&
    column.vector.kind === "fixed" &&
    !column.vector.nulls &&
    !column.missing
  ) {
    const { cell, lane } = column.origin;
    if (column.vector.values instanceof Int32Array && typeof (frame.places.get(lane) as Place).start !== "number") {
      const rows = frame.rowsIn(lane);
      return () => ({ array: (cell.vector as FixedVector).values as Int32Array, start: rows(0).from });
    }
  }
  const digests = { array: scratch.lanes, start: writeToLane(frame, keys, isExact) };
  return () => digests;
}

function writeToLane(frame: Frame, keys: readonly KeyPart[], isExact: boolean): number {
  const place = frame.newPlace();
  const mayFail = keys.some(({ value }) => canThrow(value, rowScope(frame.type)));
  const run = frame.eachRow("digest", mayFail, (scope) => {
    scope.code.line(`lanes[${startOf(scope.code, place)} + k | 0] = ${digestOf(scope, keys, isExact)};`);
  });
  frame.add({ run });
  return place.start;
}

export function writeDigests({ keys, isExact }: Step & { kind: "digest" }, frame: Frame): void {
  frame.settle();
  const start = writeToLane(frame, keys, isExact);
  frame.shape = frame.computedColumn(scratch.lanes.subarray(start, start + LANE_LENGTH), INT);
}

function samePresent(code: Code, a: Part, b: Part, row: string): string {
  if (a.kind === "none") return "true";
  if (a.kind === "number") {
    const [left, right] = [numberOf(code, a.value), numberOf(code, b.value)];
    return isInteger(a) || isInteger(b)
      ? `${left} === ${right}`
      : `(${left} === ${right} || Object.is(${left}, ${right}))`;
  }
  if (a.kind === "bigint") {
    if (a.value.kind !== "column" || b.value.kind !== "column")
      return `${readPresent(code, a.value)} === ${readPresent(code, b.value)}`;
    const [left, right] = [wordsOfBigint(code, a), wordsOfBigint(code, b)];
    return `${left[0]} === ${right[0]} && ${left[1]} === ${right[1]}`;
  }
  const same = withBytes(code, a, (left) =>
    withBytes(code, b, (right) => `${code.value(sameBytes, "same")}(${left}, ${right})`),
  );
  const memo = entryMemo(code, a)?.[0];
  // An entry remembers the last row that it equalled.
  return memo ? `(${memo} === ${row} + 1 || ${same} && (${memo} = ${row} + 1) > 0)` : same;
}

/** A test of whether a probing row's key equals that of the build row numbered `row`. Neither matches nothing. */
export function sameKey(code: Code, type: KeyPart["type"], left: Value, right: Value, row: string): string {
  const others = partsOfKey(code, right, type);
  const tests = partsOfKey(code, left, type).map((a, index) => {
    const b = others[index];
    const present = samePresent(code, a, b, row);
    return unlessAbsent(a, b.absent ?? "false", unlessAbsent(b, "false", present));
  });
  return tests.join(" && ") || "true";
}
