import type { Expr } from "../expression/nodes.ts";
import { isNumber } from "../schema/build.ts";
import { hashBytes } from "../vector/keys/bytes-index.ts";
import { type Index, indexAt, type KeyTable } from "../vector/keys/key-table.ts";
import { firstSlotOf } from "../vector/keys/number-index.ts";
import { hashPair, SLOT, SMALL_BITS } from "../vector/keys/pair-index.ts";
import { CACHED_WORDS, prefetch } from "../vector/keys/prefetch.ts";
import type { Block } from "./block.ts";
import type { Code } from "./code.ts";
import { type Column, numberOf, rangeOf } from "./values.ts";

/** `entry` if `difference` is 0, and otherwise 0, with no branch. */
const unlessDifferent = (entry: string, difference: string): string =>
  `${entry} & ~((${difference} | 0 - ${difference}) >> 31)`;

const numberSlot = (code: Code, slots: string, key: string): string =>
  `${code.value(firstSlotOf, "firstSlotOf")}(${key}, ${code.hoist(`${slots}.length | 0`, "length")})`;

const PEEKS: Record<Index["kind"], (code: Code, index: string, args: readonly string[]) => string> = {
  number: (code, index, [number]) => {
    const [direct, slots] = [code.hoist(`${index}.direct`, "direct"), code.hoist(`${index}.slots`, "slots")];
    const [key, whole, at, difference] = [code.temporary(), code.temporary(), code.temporary(), code.temporary()];
    const found = unlessDifferent(`${slots}[${at} | 1]`, difference);
    const hashed = `(${at} = ${numberSlot(code, slots, whole)}, ${difference} = ${slots}[${at}] ^ ${whole}, ${found})`;
    const entry = `${whole} >>> 0 < ${direct}.length ? ${direct}[${whole}] : ${hashed}`;
    return `(${key} = ${number}, ${whole} = ${key} | 0, ${whole} === ${key} ? (${entry}) - 1 | 0 : -1)`;
  },
  pair: (code, index, [left, right]) => {
    const [small, slots, mask] = ["small", "slots", "mask"].map((name) => code.hoist(`${index}.${name}`, name));
    const [a, b, at, difference] = [code.temporary(), code.temporary(), code.temporary(), code.temporary()];
    const place = `${at} = (${code.value(hashPair, "hash")}(${a}, ${b}) & ${mask}) * ${SLOT}`;
    const compare = `${difference} = ${slots}[${at}] ^ ${a} | ${slots}[${at} + 1] ^ ${b}`;
    const hashed = `(${place}, ${compare}, ${unlessDifferent(`${slots}[${at} + 2]`, difference)})`;
    const entry = `(${a} | ${b}) >>> ${SMALL_BITS} === 0 ? ${small}[${a} << ${SMALL_BITS} | ${b}] : ${hashed}`;
    return `(${a} = ${left}, ${b} = ${right}, (${entry}) - 1 | 0)`;
  },
  bytes: (code) => {
    code.prologue.push("peeks = false;");
    return "-1";
  },
};

/**
 * The code of a key's id if it is where a first look finds it, and otherwise of a negative number that is no id.
 * It neither loops nor stores, so the loads of many rows overlap.
 */
export function peek(code: Code, index: Index, args: readonly string[]): string {
  return PEEKS[index.kind](code, code.value(index, "index"), args);
}

/** The one column that a key consists of, if it does. */
function onlyColumn(key: Expr, block: Block): Column | undefined {
  let value = block.resolve(key.kind === "object" && key.entries.length === 1 ? key.entries[0].value : key);
  while (value?.kind === "parts" && !value.missing && value.fields.size === 1) [value] = value.fields.values();
  return value?.kind === "column" && value.vector.kind !== "dictionary" && !value.vector.nulls ? value : undefined;
}

/** Writes a pass that brings the block's slots of a large table into the cache, where the key is one column. */
export function writePrefetch(block: Block, key: Expr, table: KeyTable): void {
  const { code } = block;
  const column = onlyColumn(key, block);
  const range = column?.type.kind === "string" ? rangeOf(code, column) : undefined;
  if (column === undefined || !(range || isNumber(column.type))) return;
  const index = code.value(indexAt(table, 0, range ? "bytes" : "number"), "index");
  const slots = code.hoist(`${index}.slots`, "slots");
  const position = range
    ? `${code.value(hashBytes, "hash")}(${range.view()}, ${range.start}, ${range.end}) << 1 & ${slots}.length - 1`
    : numberSlot(code, slots, `${numberOf(code, column)} | 0`);
  block.pickNow();
  code.block(`if (${slots}.length > ${CACHED_WORDS})`, () => {
    block.eachRow(() => code.line(`ids[k] = ${position};`));
    code.line(`ids[0] = ${code.value(prefetch, "prefetch")}(${slots}, ids, count);`);
  });
}
