import { wasm } from "../../../../generated/skipper.wasm.ts";
import { CARRIAGE_RETURN, LINE_FEED, SPACE, TAB } from "../text/ascii.ts";
import { decodeLeniently } from "../text/charset.ts";
import type { Arena } from "../text/window.ts";

export const DEPTH_LIMIT = 1000;

/** See skipper.wat. */
interface Kernels {
  value(at: number, depth: number): number;
  string(at: number): number;
  key(at: number): number;
  rows(
    at: number,
    stop: number,
    inArray: boolean,
    cells: number,
    rowBytes: number,
    required: number,
    most: number,
  ): number;
  readonly hasEscapes: WebAssembly.Global;
  readonly isTooDeep: WebAssembly.Global;
  readonly names: WebAssembly.Global;
  readonly namesEnd: WebAssembly.Global;
  readonly next: WebAssembly.Global;
}

/** What a member's name stands for. */
export interface Meaning {
  /** -1 for none. */
  readonly column: number;
  readonly isRequired: boolean;
}

const ENTRY_BYTES = 32;
/** Each unknown name is compared with all known ones, so only this many that are no column's are kept. */
const MOST_OTHER_NAMES = 512;
const NAME_TABLE_BYTES = 1 << 20;

let compiled: WebAssembly.Module | undefined;
const skippers = /* @__PURE__ */ new WeakMap<Arena, Skipper>();

export function skipSpace(bytes: Uint8Array, from: number): number {
  let at = from;
  while (bytes[at] === SPACE || bytes[at] === LINE_FEED || bytes[at] === CARRIAGE_RETURN || bytes[at] === TAB) at++;
  return at;
}

/** The kernels at work in one arena, and the table of names that they fill as they meet them. */
export class Skipper {
  readonly kernels: Kernels;
  readonly bytes: Buffer;
  readonly marks: Int32Array;
  readonly #view: DataView;
  readonly #tableAt: number;
  /** The names' own bytes fill the table from its end. */
  #textAt = 0;
  #otherNames = 0;
  #owner: object | undefined;
  #meaningOf: ((name: string) => Meaning) | undefined;

  static of(arena: Arena): Skipper {
    const skipper = skippers.get(arena) ?? new Skipper(arena);
    skippers.set(arena, skipper);
    return skipper;
  }

  constructor({ memory, bytes, resultsAt }: Arena) {
    compiled ??= new WebAssembly.Module(wasm);
    const names = { learn: (start: number, end: number) => this.#learn(start, end) };
    const imports = { arena: { memory }, names, limits: { depth: DEPTH_LIMIT } };
    this.kernels = new WebAssembly.Instance(compiled, imports).exports as Kernels;
    this.bytes = bytes;
    this.marks = new Int32Array(memory.buffer, resultsAt + NAME_TABLE_BYTES);
    this.#view = new DataView(memory.buffer);
    this.#tableAt = resultsAt;
  }

  /** Starts a table of names, unless `owner` has one. */
  useNames(owner: object, meaningOf: (name: string) => Meaning): void {
    if (this.#owner === owner) return;
    this.#owner = owner;
    this.#meaningOf = meaningOf;
    this.#otherNames = 0;
    this.#textAt = this.#tableAt + NAME_TABLE_BYTES;
    this.kernels.names.value = this.kernels.namesEnd.value = this.#tableAt;
  }

  nameAt(start: number): string {
    return JSON.parse(decodeLeniently(this.bytes, start, this.kernels.string(start)));
  }

  /** A name that is not kept still gets an entry, just past the table, which the next one overwrites. */
  #learn(start: number, end: number): number {
    const { column = -1, isRequired = false } = this.#meaningOf?.(this.nameAt(start)) ?? {};
    const entry = this.kernels.namesEnd.value;
    const length = end - start;
    const hasRoom = entry + 2 * ENTRY_BYTES + length <= this.#textAt;
    if (hasRoom && (column >= 0 || this.#otherNames++ < MOST_OTHER_NAMES)) {
      this.#textAt -= length;
      this.bytes.copy(this.bytes, this.#textAt, start, end);
      this.kernels.namesEnd.value += ENTRY_BYTES;
    }
    this.bytes.copy(this.bytes, entry, start, start + 16);
    this.#view.setUint16(entry + 16, 2 ** Math.min(length, 16) - 1, true);
    this.#view.setUint16(entry + 18, Number(isRequired), true);
    this.#view.setInt32(entry + 20, length, true);
    this.#view.setInt32(entry + 24, column < 0 ? -1 : 8 * column, true);
    this.#view.setInt32(entry + 28, this.#textAt, true);
    return entry;
  }
}
