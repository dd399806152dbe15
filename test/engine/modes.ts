import { expect } from "vitest";
import { tuned } from "../support/tuned.ts";
import { checkPlan } from "./plan-checker.ts";

const TINY = { batchRows: 16, splitBytes: 512 };

/** The ways in which the engine can run one query. */
export const MODES = {
  plain: { threads: 1 },
  unoptimized: { threads: 1, optimize: false },
  tiny: { threads: 1, ...TINY },
  workers: { threads: 3, ...TINY },
  spilling: { threads: 2, memoryLimit: 1, ...TINY },
};

/** Runs `action` in one mode. With threads, the workers do every task that they can. */
export const inMode = (mode, action) => tuned({ ...MODES[mode], callerWorks: false, checkPlan }, action);

export async function expectInEveryMode(action, expected) {
  for (const mode of Object.keys(MODES)) expect(await inMode(mode, action), mode).toStrictEqual(expected);
}

export function seeded(seed) {
  let state = seed;
  const random = () => {
    state = (Math.imul(state, 1103515245) + 12345) >>> 0;
    return state / 2 ** 32;
  };
  return { random, pick: (items) => items[Math.floor(random() * items.length)] };
}

/** Equal for values that are equal as keys. */
export function keyText(value) {
  return JSON.stringify([value], (_, part) => {
    if (typeof part === "number" || typeof part === "bigint") return `${typeof part} ${part}`;
    return part instanceof Set || part instanceof Map ? [...part].map(keyText).sort() : part;
  });
}

/** Each key, with its rows, in order of first appearance. */
export function groupsOf(rows, keyOf) {
  const groups = new Map();
  for (const row of rows) {
    const text = keyText(keyOf(row));
    if (!groups.has(text)) groups.set(text, [keyOf(row), []]);
    groups.get(text)[1].push(row);
  }
  return [...groups.values()];
}

/** The order of `asc`. */
export function ascending(a, b) {
  if (a == null || b == null) return (a != null) - (b != null);
  if (typeof a === "object" && !(a instanceof Date)) {
    const [left, right] = [Object.values(a), Object.values(b)];
    const parts = left.slice(0, right.length).map((part, index) => ascending(part, right[index]));
    return parts.find(Boolean) ?? left.length - right.length;
  }
  return a < b ? -1 : a > b ? 1 : Number.isNaN(a) - Number.isNaN(b);
}
