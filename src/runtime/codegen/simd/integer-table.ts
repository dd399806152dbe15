import { wasm } from "../../../generated/integers.wasm.ts";
import { MOST_THREADS, THREAD_BYTES, wasmMemory } from "../../vector/shared-memory.ts";
import { BLOCK_ROWS } from "../code.ts";
import type { IntegerTable } from "../fragment.ts";
import { thread } from "./vectorize.ts";

type Identify = (at: number, end: number, room: number, table: number, mask: number, size: number) => number;

const BUCKET_BYTES = 32;
/** At this load, about one key in a hundred is not in its first bucket. */
const MOST_KEYS_A_BUCKET = 2;
const MOST_TABLE_BYTES = 2 ** 30;
const ROOM_BYTES = 1024;

let compiled: WebAssembly.Module | undefined;

/** One thread's use of a table. */
class IntegerLookUp {
  private readonly identify: Identify;
  private readonly mask: number;
  private readonly room = thread.slot * THREAD_BYTES;
  private readonly keys: Int32Array;

  constructor({ memory, bytes }: IntegerTable) {
    compiled ??= new WebAssembly.Module(wasm);
    this.identify = (
      new WebAssembly.Instance(compiled, { env: { memory } }).exports as { identify: Identify }
    ).identify;
    this.mask = bytes - BUCKET_BYTES;
    this.keys = new Int32Array(memory.buffer, this.room + ROOM_BYTES, BLOCK_ROWS);
  }

  /** The key's id, or -1. */
  find(key: number): number {
    this.keys[0] = key;
    this.run(1, -1);
    return this.keys[0];
  }

  /** Replaces at most a block of keys with their ids, or with -1. Given the table's size it adds new keys, and gives the new size. */
  replace(keys: Int32Array, count: number, size = -1): number {
    if (count === 0) return size;
    this.keys.set(keys.subarray(0, count));
    const grown = this.run(count, size);
    keys.set(this.keys.subarray(0, count));
    return grown;
  }

  private run(count: number, size: number): number {
    const at = this.room + ROOM_BYTES;
    return this.identify(at, at + count * 4, this.room, MOST_THREADS * THREAD_BYTES, this.mask, size);
  }
}

export const lookUpIn = (table: IntegerTable): Pick<IntegerLookUp, "find" | "replace"> => new IntegerLookUp(table);

/** A table of `keys`, each of which it replaces with its id, counting from 0 in order of first appearance. */
export function integerTable(keys: Int32Array): IntegerTable | undefined {
  const bytes = BUCKET_BYTES * 2 ** Math.ceil(Math.log2(keys.length / MOST_KEYS_A_BUCKET + 1));
  const memory = bytes <= MOST_TABLE_BYTES ? wasmMemory(bytes) : undefined;
  if (memory === undefined) return undefined;
  const lookUp = new IntegerLookUp({ memory, bytes });
  for (let from = 0, size = 0; from < keys.length; from += BLOCK_ROWS) {
    size = lookUp.replace(keys.subarray(from), Math.min(BLOCK_ROWS, keys.length - from), size);
  }
  return { memory, bytes };
}
