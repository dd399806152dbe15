import { arrayType, BIGINT, DOUBLE, isNumber, orAbsent, present, STRING } from "../../schema/build.ts";
import type { DataType, StructType } from "../../schema/types.ts";
import { compareValues, KeyBytes } from "../../vector/keys/key-bytes.ts";
import type { Code } from "../code.ts";
import type { Accumulator } from "../fragment.ts";
import type { Scope } from "../scope.ts";
import { absence, anyOf, fieldOf, numberOf, read, readPresent, type Value } from "../values.ts";
import { FIRST, LAST, MAX_BY, MIN_BY } from "./choices.ts";
import { AGGREGATOR, REDUCE } from "./folds.ts";
import { LEAST_FEW } from "./least-few.ts";

/** One part of a group's state. A `DOUBLE` lives in a typed array, and anything else is a JavaScript value. */
export interface Slot {
  readonly type: DataType;
  readonly initial: number | (() => unknown);
}

export interface Rules<Of extends Accumulator> {
  readonly slots: (of: Of) => readonly Slot[];
  /** Statements that take in one input. `state` is the code of each slot. */
  readonly update: (state: readonly string[], input: Value, scope: Scope, of: Of) => string;
  /** Statements that take in the state of later rows. */
  readonly merge: (state: readonly string[], later: readonly Value[], scope: Scope, of: Of) => string;
  readonly seesAbsent?: true;
}

type WithInput = Accumulator & { input: { type: DataType } };

const number = (initial = 0): Slot => ({ type: DOUBLE, initial });

/** For those that take a later state just as they take an input. */
function uniform(
  slot: (of: WithInput) => Slot,
  take: (state: string, value: Value, scope: Scope, of: WithInput) => string,
): Rules<WithInput> {
  return {
    slots: (of) => [slot(of)],
    update: ([state], input, scope, of) => take(state, input, scope, of),
    merge: ([state], [later], scope, of) => take(state, later, scope, of),
  };
}

const SUM = uniform(
  () => number(),
  (total, value, { code }) => `${total} += ${numberOf(code, value)};`,
);

/** Two whole numbers under this add up exactly, and so do its multiples. */
const CARRY = 2 ** 52;

function addCarrying([carried, rest]: readonly string[], value: string): string {
  const carry = `Math.sign(${rest}) * ${CARRY}`;
  return `if (Math.abs(${rest} += ${value}) >= ${CARRY}) { ${carried} += ${carry}; ${rest} -= ${carry}; }`;
}

function extremeNumber(initial: number, replaces: (best: string, value: string) => string): Rules<WithInput> {
  return uniform(
    () => number(initial),
    (best, value, { code }) => {
      const candidate = code.constant(numberOf(code, value));
      return `if (${replaces(best, candidate)}) ${best} = ${candidate};`;
    },
  );
}

function extremeValue(operator: "<" | ">"): Rules<WithInput> {
  return uniform(
    ({ input }) => ({ type: orAbsent(present(input.type), "null"), initial: () => null }),
    (best, value, { code }, { input }) => {
      const candidate = code.constant(read(code, value, true));
      const beats = ["string", "bigint", "boolean"].includes(input.type.kind)
        ? `${candidate} ${operator} ${best}`
        : `${code.value(compareValues, "compare")}(${candidate}, ${best}, ${code.value(input.type)}) ${operator} 0`;
      return `if (${candidate} != null && (${best} === null || ${beats})) ${best} = ${candidate};`;
    },
  );
}

export const isPlainKey = (type: DataType): boolean =>
  isNumber(type) || ["string", "bigint", "boolean"].includes(type.kind);

const keyBytes = /* @__PURE__ */ new KeyBytes();

function keyText(value: unknown, type: DataType): string {
  const end = keyBytes.of(value, type);
  return keyBytes.bytes.subarray(0, end).join();
}

function addIfNew(keys: string, list: string, value: string, code: Code, type: DataType): string {
  const candidate = code.name("candidate");
  const key = `${code.value(keyText)}(${candidate}, ${code.value(type)})`;
  return `{ const ${candidate} = ${value}; if (${keys}.size < ${keys}.add(${key}).size) ${list}.push(${candidate}); }`;
}

export const ACCUMULATORS: { readonly [Kind in Accumulator["kind"]]: Rules<Accumulator & { kind: Kind }> } = {
  count: {
    slots: () => [number()],
    update: ([count]) => `${count}++;`,
    merge: SUM.merge as Rules<Accumulator>["merge"],
  },
  sum: SUM,
  /** Whole numbers of up to 15 digits, exactly: what is carried out of the total, and the rest. */
  wholeSum: {
    slots: () => [number(), number()],
    update: (state, input, { code }) => addCarrying(state, numberOf(code, input)),
    merge: (state, [carried, rest], { code }) =>
      `${state[0]} += ${numberOf(code, carried)}; ${addCarrying(state, numberOf(code, rest))}`,
  },
  bigSum: uniform(
    () => ({ type: BIGINT, initial: () => 0n }),
    (total, value, { code }) => `${total} += ${readPresent(code, value)};`,
  ),
  // NaN is the greatest number, as it is in a sort.
  least: extremeNumber(Number.NaN, (best, value) => `${value} < ${best} || ${best} !== ${best}`),
  greatest: extremeNumber(Number.NEGATIVE_INFINITY, (best, value) => `${value} > ${best} || ${value} !== ${value}`),
  earliest: extremeValue("<"),
  latest: extremeValue(">"),
  /** The least tuple of numbers, which says where a group would have first appeared had a join kept its order. */
  leastTuple: {
    slots: ({ input }) => (input.type as StructType).fields.map(() => number(Number.POSITIVE_INFINITY)),
    update: (state, input, scope, of) => {
      const items = (of.input.type as StructType).fields.map((item) => fieldOf(input, item));
      return ACCUMULATORS.leastTuple.merge(state, items, scope, of);
    },
    merge: (state, later, { code }) => {
      const items = later.map((item) => numberOf(code, item));
      const precedes = items.reduceRight(
        (onTie, item, index) => `(${item} < ${state[index]} || ${item} === ${state[index]} && ${onTie})`,
        "false",
      );
      return `if ${precedes} { ${items.map((item, index) => `${state[index]} = ${item};`).join(" ")} }`;
    },
  },
  /** The count, the mean, and the sum of squared distances from it, kept as Welford and Chan describe. */
  moments: {
    slots: () => [number(), number(), number()],
    update: ([count, mean, squares], input, { code }) => {
      const value = code.constant(numberOf(code, input));
      const distance = code.constant(`${value} - ${mean}`);
      return `${mean} += ${distance} / ++${count}; ${squares} += ${distance} * (${value} - ${mean});`;
    },
    merge: ([count, mean, squares], later, { code }) => {
      const [rows, laterMean, laterSquares] = later.map((value) => numberOf(code, value));
      const distance = code.constant(`${laterMean} - ${mean}`);
      const share = code.constant(`${rows} / (${count} + ${rows})`);
      const spread = `${squares} += ${laterSquares} + ${distance} * (${distance} * ${count}) * ${share};`;
      return `if (${rows} > 0) { ${spread} ${mean} += ${distance} * ${share}; ${count} += ${rows}; }`;
    },
  },
  /** The same of pairs `{ x, y }`: the count, both means, both sums of squares, and the sum of the distances' products. */
  comoments: {
    slots: () => Array.from({ length: 6 }, () => number()),
    update: ([count, meanX, meanY, xx, yy, xy], pair, { code }, { input }) => {
      const sides = (input.type as StructType).fields.map((side) => fieldOf(pair, side));
      const [x, y, dx, dy, share] = ["x", "y", "dx", "dy", "share"].map((name) => code.name(name));
      return `if (!(${anyOf(...sides.map((side) => absence(code, side))) ?? "false"})) {
        const ${x} = ${numberOf(code, sides[0])}, ${y} = ${numberOf(code, sides[1])}, ${share} = 1 / ++${count};
        const ${dx} = ${x} - ${meanX}, ${dy} = ${y} - ${meanY};
        ${meanX} += ${dx} * ${share}; ${meanY} += ${dy} * ${share};
        ${xx} += ${dx} * (${x} - ${meanX}); ${yy} += ${dy} * (${y} - ${meanY}); ${xy} += ${dx} * (${y} - ${meanY});
      }`;
    },
    merge: ([count, meanX, meanY, xx, yy, xy], later, { code }) => {
      const [rows, laterX, laterY, ...sums] = later.map((value) => numberOf(code, value));
      const [dx, dy] = [code.constant(`${laterX} - ${meanX}`), code.constant(`${laterY} - ${meanY}`)];
      const share = code.constant(`${rows} / (${count} + ${rows})`);
      const add = (sum: string, own: string, a: string, b: string): string =>
        `${sum} += ${own} + ${a} * (${b} * ${count}) * ${share};`;
      return `if (${rows} > 0) {
        ${add(xx, sums[0], dx, dx)} ${add(yy, sums[1], dy, dy)} ${add(xy, sums[2], dx, dy)}
        ${meanX} += ${dx} * ${share}; ${meanY} += ${dy} * ${share}; ${count} += ${rows};
      }`;
    },
  },
  leastFew: LEAST_FEW,
  first: FIRST,
  last: LAST,
  minBy: MIN_BY,
  maxBy: MAX_BY,
  list: {
    slots: ({ input }) => [{ type: arrayType(present(input.type)), initial: () => [] }],
    update: ([list], input, { code }) => `${list}.push(${readPresent(code, input, true)});`,
    merge: ([list], [later], { code }) => `for (const item of ${readPresent(code, later)}) ${list}.push(item);`,
  },
  set: {
    slots: ({ input: { type } }) => [
      { type: { ...arrayType(isPlainKey(type) ? present(type) : STRING), set: true }, initial: () => new Set() },
    ],
    update: ([set], input, { code }, { input: { type } }) => {
      const value = readPresent(code, input);
      return `${set}.add(${isPlainKey(type) ? value : `${code.value(keyText)}(${value}, ${code.value(type)})`});`;
    },
    merge: ([set], [later], { code }) => `for (const item of ${readPresent(code, later)}) ${set}.add(item);`,
  },
  /** For values that a Set would not compare by value: their keys as text, and the first value with each. */
  distinctList: {
    slots: (of) => [
      ...ACCUMULATORS.set.slots({ ...of, kind: "set" }),
      ...ACCUMULATORS.list.slots({ ...of, kind: "list" }),
    ],
    update: ([keys, list], input, { code }, of) =>
      addIfNew(keys, list, readPresent(code, input, true), code, of.input.type),
    merge: ([keys, list], [, later], { code }, of) =>
      `for (const item of ${readPresent(code, later)}) ${addIfNew(keys, list, "item", code, of.input.type)}`,
  },
  reduce: REDUCE,
  aggregator: AGGREGATOR,
};

export function rulesOf(accumulator: Accumulator): Rules<Accumulator> {
  return ACCUMULATORS[accumulator.kind] as Rules<Accumulator>;
}

export const slotsOf = (accumulator: Accumulator): readonly Slot[] => rulesOf(accumulator).slots(accumulator);

/** The name of a slot's column, counting through the slots of all accumulators. */
export const stateName = (position: number): string => `state${position}`;
