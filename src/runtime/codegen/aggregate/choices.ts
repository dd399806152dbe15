// The accumulators that keep one of their inputs: the first, the last, or the first with the least or greatest key.
// What they keep is taken apart, so that its numbers stay in typed arrays and no object is built for a row.
import { array, call, object } from "../../expression/build.ts";
import type { Expr } from "../../expression/nodes.ts";
import type { Typed } from "../../plan/nodes.ts";
import { DOUBLE, isNumber, orAbsent, present } from "../../schema/build.ts";
import type { DataType, StructType } from "../../schema/types.ts";
import { compareValues } from "../../vector/keys/key-bytes.ts";
import type { Code } from "../code.ts";
import type { Accumulator } from "../fragment.ts";
import { absence, absentValue, fieldOf, numberOf, read, type Value } from "../values.ts";
import type { Rules, Slot } from "./accumulators.ts";

type Choice = Rules<Accumulator & { input: Typed }>;

const FOUND: Slot = { type: DOUBLE, initial: 0 };

const isNumeric = (type: DataType): boolean => !type.absent && (isNumber(type) || type.kind === "timestamp");

const comesApart = (type: DataType): type is StructType =>
  type.kind === "struct" && !type.absent && !type.class && type.fields.every((field) => !field.optional);

function slotFor(type: DataType): Slot {
  if (isNumeric(type)) return { type: DOUBLE, initial: 0 };
  return { type: type.absent ? type : orAbsent(type, "null"), initial: () => absentValue(type) };
}

const slotsFor = (type: DataType): Slot[] =>
  comesApart(type) ? type.fields.flatMap((field) => slotsFor(field.type)) : [slotFor(type)];

/** The part of `value` for each of its slots. */
const partsOf = (value: Value, type: DataType): Value[] =>
  comesApart(type) ? type.fields.flatMap((field) => partsOf(fieldOf(value, field), field.type)) : [value];

/** The value that was kept, from its slots, which are taken off the front of `slots`. */
export function keptValue(type: DataType, slots: Expr[]): Expr {
  if (!comesApart(type)) {
    const slot = slots.shift() as Expr;
    return isNumeric(type) && type.kind === "timestamp" ? call("new Date", slot) : slot;
  }
  const fields = type.fields.map((field) => [field.name, keptValue(field.type, slots)] as const);
  return type.tuple ? array(fields.map(([, value]) => value)) : object(fields);
}

const contentOf = (code: Code, part: Value, slot: Slot): string =>
  slot.type === DOUBLE ? numberOf(code, part) : read(code, part, true);

function keep(code: Code, state: readonly string[], parts: readonly Value[], slots: readonly Slot[]): string {
  return parts.map((part, index) => `${state[index]} = ${contentOf(code, part, slots[index])};`).join(" ");
}

/** Its slots are whether it has met an input, and then that input. */
function byPosition(replaces: (found: string) => string): Choice {
  const take = ([found, ...kept]: readonly string[], parts: readonly Value[], code: Code, type: DataType): string =>
    `if (${replaces(found)}) { ${found} = 1; ${keep(code, kept, parts, slotsFor(present(type)))} }`;
  return {
    slots: ({ input }) => [FOUND, ...slotsFor(present(input.type))],
    update: (state, value, { code }, { input }) => take(state, partsOf(value, present(input.type)), code, input.type),
    merge: (state, [found, ...parts], { code }, { input }) =>
      `if (${numberOf(code, found)} > 0) ${take(state, parts, code, input.type)}`,
  };
}

export const FIRST = /* @__PURE__ */ byPosition((found) => `${found} === 0`);
export const LAST = /* @__PURE__ */ byPosition(() => "true");

/** Whether `a` comes before `b` in ascending order, where NaN is last. */
function precedes(code: Code, a: string, b: string, type: DataType): string {
  if (isNumeric(type)) return `${a} < ${b} || ${b} !== ${b} && ${a} === ${a}`;
  if (["string", "bigint", "boolean"].includes(type.kind)) return `${a} < ${b}`;
  return `${code.value(compareValues, "compare")}(${a}, ${b}, ${code.value(type)}) < 0`;
}

/** Its input is `{ key, row }`. Its slots are whether it has met a key, the best key, and then that key's row. */
function byKey(wantsLeast: boolean): Choice {
  const fieldsOf = (type: DataType): StructType["fields"] => (type as StructType).fields;
  const take = (state: readonly string[], [key, ...row]: readonly Value[], code: Code, type: DataType): string => {
    const [[found, best, ...kept], [keyType, rowType]] = [state, fieldsOf(type).map((field) => field.type)];
    const candidate = code.name("candidate");
    const [a, b] = wantsLeast ? [candidate, best] : [best, candidate];
    return `{ const ${candidate} = ${contentOf(code, key, slotFor(present(keyType)))};
      if (${found} === 0 || ${precedes(code, a, b, present(keyType))}) {
        ${found} = 1; ${best} = ${candidate}; ${keep(code, kept, row, slotsFor(rowType))}
      } }`;
  };
  return {
    slots: ({ input }) => {
      const [key, row] = fieldsOf(input.type);
      return [FOUND, slotFor(present(key.type)), ...slotsFor(row.type)];
    },
    update: (state, pair, { code }, { input }) => {
      const [key, row] = fieldsOf(input.type);
      const parts = [fieldOf(pair, key), ...partsOf(fieldOf(pair, row), row.type)];
      return `if (!(${absence(code, parts[0]) ?? "false"})) ${take(state, parts, code, input.type)}`;
    },
    merge: (state, [found, ...parts], { code }, { input }) =>
      `if (${numberOf(code, found)} > 0) ${take(state, parts, code, input.type)}`,
  };
}

export const MIN_BY = /* @__PURE__ */ byKey(true);
export const MAX_BY = /* @__PURE__ */ byKey(false);
