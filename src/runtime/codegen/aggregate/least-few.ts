import { DOUBLE } from "../../schema/build.ts";
import type { Accumulator } from "../fragment.ts";
import { numberOf } from "../values.ts";
import type { Rules } from "./accumulators.ts";

/** Statements that put `value` in its place among the slots, unless it comes after them all or is NaN. */
function inserted(slots: readonly string[], value: string): string {
  const moves = slots.reduce(
    (before, slot, index) =>
      index === 0
        ? before
        : `if (${value} < ${slots[index - 1]}) { ${slot} = ${slots[index - 1]}; ${before} } else ${slot} = ${value};`,
    `${slots[0]} = ${value};`,
  );
  return `if (${value} < ${slots.at(-1)}) { ${moves} }`;
}

/** The least `count` numbers, ascending. Places that no number has taken hold Infinity. */
export const LEAST_FEW: Rules<Accumulator & { kind: "leastFew" }> = {
  slots: ({ count }) => Array.from({ length: count }, () => ({ type: DOUBLE, initial: Number.POSITIVE_INFINITY })),
  update: (slots, input, { code }) => inserted(slots, code.constant(numberOf(code, input))),
  merge: (slots, later, { code }) =>
    `for (const item of [${later.map((value) => numberOf(code, value))}]) ${inserted(slots, "item")}`,
};
