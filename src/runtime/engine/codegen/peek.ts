import type { Index } from "../keys/key-table.ts";
import { WHOLE } from "../keys/number-index.ts";
import { hashPair, SLOT, SMALL_BITS } from "../keys/pair-index.ts";
import type { Code } from "./code.ts";

/** The entry in a pair's first slot if it is the pair's own, and otherwise 0, with no branch. */
function firstSlot(code: Code, index: string, a: string, b: string): string {
  const [slots, mask, at] = [code.hoist(`${index}.slots`, "slots"), code.hoist(`${index}.mask`, "mask"), code.temporary()];
  const isOwn = `+(${slots}[${at}] === ${a}) & +(${slots}[${at} + 1] === ${b})`;
  return `(${at} = (${code.value(hashPair, "hash")}(${a}, ${b}) & ${mask}) * ${SLOT}, ${slots}[${at} + 2] & -(${isOwn}))`;
}

const PEEKS: Record<Index["kind"], (code: Code, index: string, args: readonly string[]) => string> = {
  number: (code, index, [number]) => {
    const [direct, key, whole] = [code.hoist(`${index}.direct`, "direct"), code.temporary(), code.temporary()];
    const entry = `${whole} >>> 0 < ${direct}.length ? ${direct}[${whole}] : ${firstSlot(code, `${index}.hashed`, whole, `${WHOLE}`)}`;
    return `(${key} = ${number}, ${whole} = ${key} | 0, ${whole} === ${key} ? (${entry}) - 1 : -1)`;
  },
  pair: (code, index, [left, right]) => {
    const [small, a, b] = [code.hoist(`${index}.small`, "small"), code.temporary(), code.temporary()];
    const entry = `(${a} | ${b}) >>> ${SMALL_BITS} === 0 ? ${small}[${a} << ${SMALL_BITS} | ${b}] : ${firstSlot(code, index, a, b)}`;
    return `(${a} = ${left}, ${b} = ${right}, (${entry}) - 1)`;
  },
  // This only brings the slot into the cache. The result uses the load, or the compiler would drop it.
  bytes: (_, index, args) => `(-1 - 2 * (${index}.touch(${args.join(", ")}) & 1))`,
};

/**
 * The code of a key's id if it is where a first look finds it, and otherwise of a negative number that is no id.
 * It neither loops nor stores, so the loads of many rows overlap.
 */
export function peek(code: Code, index: Index, args: readonly string[]): string {
  return PEEKS[index.kind](code, code.value(index, "index"), args);
}
