import type { Expr } from "../../expression/nodes.ts";
import { isNumber } from "../../schema/build.ts";
import { hashBytes } from "../keys/bytes-index.ts";
import { type Index, indexAt, type KeyTable } from "../keys/key-table.ts";
import { WHOLE } from "../keys/number-index.ts";
import { hashPair, SLOT, SMALL_BITS } from "../keys/pair-index.ts";
import { CACHED_WORDS, prefetch } from "../keys/prefetch.ts";
import type { Block } from "./block.ts";
import type { Code } from "./code.ts";
import { type Column, numberOf, rangeOf } from "./values.ts";

/** The entry in a pair's first slot if it is the pair's own, and otherwise 0, with no branch. */
function firstSlot(code: Code, index: string, a: string, b: string): string {
  const [slots, mask, at] = [
    code.hoist(`${index}.slots`, "slots"),
    code.hoist(`${index}.mask`, "mask"),
    code.temporary(),
  ];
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
  const slots = code.hoist(range ? `${index}.slots` : `${index}.hashed.slots`, "slots");
  const position = range
    ? `${code.value(hashBytes, "hash")}(${range.view()}, ${range.start}, ${range.end}) << 1 & ${slots}.length - 1`
    : `(${code.value(hashPair, "hash")}(${numberOf(code, column)} | 0, ${WHOLE}) & ${code.hoist(`${index}.hashed.mask`, "mask")}) * ${SLOT}`;
  block.pickNow();
  code.block(`if (${slots}.length > ${CACHED_WORDS})`, () => {
    block.eachRow(() => code.line(`ids[k] = ${position};`));
    code.line(`ids[0] = ${code.value(prefetch, "prefetch")}(${slots}, ids, count);`);
  });
}
