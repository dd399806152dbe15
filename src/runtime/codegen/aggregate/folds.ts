// The accumulators that run the user's own functions: a reduction, and an aggregator. A state that is only numbers is
// unboxed: it lies in the groups' typed array, so no object is kept for a group and any thread can merge it.
import { storeFunction } from "../../encoder/store.ts";
import type { Expr } from "../../expression/nodes.ts";
import { replaceVariable } from "../../expression/substitute.ts";
import { DOUBLE, isNumber } from "../../schema/build.ts";
import type { DataType } from "../../schema/types.ts";
import { use } from "../../usage.ts";
import { emit } from "../expressions.ts";
import type { Accumulator } from "../fragment.ts";
import type { Scope } from "../scope.ts";
import { fieldOf, held, numberOf, read, type Value } from "../values.ts";
import type { Rules, Slot } from "./accumulators.ts";

type Fold<Kind> = Accumulator & { readonly kind: Kind };

const NUMBER: Slot = { type: DOUBLE, initial: 0 };

/** A count, and then the state. */
function slotsFor(type: DataType, isUnboxed: boolean | undefined): Slot[] {
  if (!isUnboxed) return [NUMBER, { type: { ...type }, initial: () => null }];
  return [NUMBER, ...(type.kind === "struct" ? type.fields : [type]).map(() => NUMBER)];
}

function folded(expr: Expr, scope: Scope, left: Value, right: Value): string {
  const withLeft = replaceVariable(expr, "left", scope.embed(left));
  return emit(replaceVariable(withLeft, "right", scope.embed(right)), scope, true);
}

function boxed(numbers: readonly string[], type: DataType): Value {
  if (type.kind !== "struct") return held(numbers[0], type);
  return {
    kind: "parts",
    type,
    fields: new Map(type.fields.map((field, i) => [field.name, held(numbers[i], field.type)])),
  };
}

function numbersOf(value: Value, type: DataType, { code }: Scope): string[] {
  return (type.kind === "struct" ? type.fields.map((field) => fieldOf(value, field)) : [value]).map((part) =>
    numberOf(code, part),
  );
}

const assigned = (slots: readonly string[], numbers: readonly string[]): string =>
  slots.map((slot, index) => `${slot} = ${numbers[index]};`).join(" ");

/** Statements that put the value of `result` in `slots`. What is no `type` fails as storing it would. */
function unboxed(slots: readonly string[], result: string, type: DataType, scope: Scope): string {
  use("unboxed fold");
  const value = scope.code.name("folded");
  const parts = type.kind === "struct" ? numbersOf(held(value, type), type, scope) : [value];
  const isWrong = [`${value} == null`, ...parts.map((part) => `typeof ${part} !== "number"`)].join(" || ");
  const fail = scope.code.value(storeFunction(type, "buffer"), "store");
  return `{ const ${value} = ${result}; if (${isWrong}) ${fail}(${value}); ${assigned(slots, parts)} }`;
}

/** A function that may change its argument needs one object, not one for each mention. */
function inVariable(value: Value, scope: Scope, use: (value: Value) => string): string {
  const name = scope.code.name("state");
  return `{ const ${name} = ${read(scope.code, value, true)}; ${use(held(name, undefined))} }`;
}

/** Statements that adopt a later state, which stands for `rows` rows, or fold it in. */
function foldIn(count: string, rows: string, adopt: string, combine: string): string {
  return `if (${rows} > 0) { if (${count} === 0) { ${adopt} } else { ${combine} } ${count} += ${rows}; }`;
}

function mergeUnboxed(
  [count, ...slots]: readonly string[],
  rows: string,
  later: readonly string[],
  step: Expr,
  type: DataType,
  scope: Scope,
): string {
  const combine = inVariable(boxed(slots, type), scope, (left) =>
    inVariable(boxed(later, type), scope, (right) => unboxed(slots, folded(step, scope, left, right), type, scope)),
  );
  return foldIn(count, rows, assigned(slots, later), combine);
}

function reduceIn(
  state: readonly string[],
  rows: string,
  later: Value,
  scope: Scope,
  { combine, input }: Fold<"reduce">,
): string {
  const combined = folded(combine, scope, held(state[1], input.type), later);
  return foldIn(state[0], rows, `${state[1]} = ${read(scope.code, later, true)};`, `${state[1]} = ${combined};`);
}

export const REDUCE: Rules<Fold<"reduce">> = {
  seesAbsent: true,
  slots: ({ input, isUnboxed }) => slotsFor(input.type, isUnboxed),
  update: (state, value, scope, of) => {
    const { type } = of.input;
    if (!of.isUnboxed) return reduceIn(state, "1", value, scope, of);
    return mergeUnboxed(state, "1", numbersOf(value, type, scope), of.combine, type, scope);
  },
  merge: (state, later, scope, of) => {
    if (!of.isUnboxed) return reduceIn(state, numberOf(scope.code, later[0]), later[1], scope, of);
    const [rows, ...numbers] = later.map((value) => numberOf(scope.code, value));
    return mergeUnboxed(state, rows, numbers, of.combine, of.input.type, scope);
  },
};

// Nothing has checked a live buffer, so its type is left unknown.
export const AGGREGATOR: Rules<Fold<"aggregator">> = {
  seesAbsent: true,
  slots: ({ buffer, isUnboxed }) => slotsFor(buffer, isUnboxed),
  update: ([count, ...slots], input, scope, { zero, reduce, buffer, isUnboxed }) => {
    if (!isUnboxed) {
      const reduced = folded(reduce, scope, held(slots[0], undefined), input);
      return `if (${count}++ === 0) ${slots[0]} = ${emit(zero, scope)}; ${slots[0]} = ${reduced};`;
    }
    const start = unboxed(slots, emit(zero, scope), buffer, scope);
    const step = (left: Value): string => unboxed(slots, folded(reduce, scope, left, input), buffer, scope);
    return `if (${count}++ === 0) ${start} ${inVariable(boxed(slots, buffer), scope, step)}`;
  },
  merge: (state, later, scope, { merge, buffer, isUnboxed }) => {
    const { code } = scope;
    const rows = numberOf(code, later[0]);
    if (isUnboxed)
      return mergeUnboxed(
        state,
        rows,
        later.slice(1).map((value) => numberOf(code, value)),
        merge,
        buffer,
        scope,
      );
    const given = code.constant(read(code, later[1], true));
    const merged = folded(merge, scope, held(state[1], undefined), held(given, undefined));
    return foldIn(state[0], rows, `${state[1]} = ${given};`, `${state[1]} = ${merged};`);
  },
};

/** Whether a value of `type` is a number, or a plain object or tuple of numbers. */
export function isAllNumbers(type: DataType): boolean {
  const isPresent = (part: DataType): boolean => isNumber(part) && !part.absent;
  if (type.kind !== "struct") return isPresent(type);
  return !type.absent && !type.class && type.fields.length > 0 && type.fields.every((field) => isPresent(field.type));
}
