import { wasm } from "../../../../generated/spell.wasm.ts";
import { type TypedArray, viewOf } from "../../../vector/arrays.ts";
import { writeText } from "../../../vector/text.ts";

const PAGE = 1 << 16;
/** Kernels read and write a little past an end. */
export const SLACK = 64;
/** A call of the native encoder costs as much as this many characters do in a loop. */
const LONG_TEXT = 64;
const encoder = /* @__PURE__ */ new TextEncoder();

/** `spell.wat` describes them. */
type Kernels = Record<
  "column" | "misses" | "doubles" | "integers" | "times" | "texts" | "pick" | "join",
  (...numbers: number[]) => number
>;

/** Thrown when a workspace is full. The caller tries again with fewer rows, or with a larger one. */
export class NoRoom {}

let module: WebAssembly.Module | undefined;

/** WebAssembly memory in which lines are spelled, filled from its start. It never grows, since that slows typed arrays. */
export class Workspace {
  readonly bytes: Uint8Array;
  readonly ints: Int32Array;
  readonly view: DataView;
  readonly kernels: Kernels;
  readonly limit: number;
  /** No text ends at 0, which marks a miss. */
  end = SLACK;

  constructor(size: number) {
    const memory = new WebAssembly.Memory({ initial: Math.ceil(size / PAGE) });
    module ??= new WebAssembly.Module(wasm);
    this.kernels = new WebAssembly.Instance(module, { workspace: { memory } }).exports as Kernels;
    this.bytes = new Uint8Array(memory.buffer);
    this.ints = new Int32Array(memory.buffer);
    this.view = viewOf(this.bytes);
    this.limit = this.bytes.length - 2 * SLACK;
  }

  ensure(length: number): void {
    if (this.end + length > this.limit) throw new NoRoom();
  }

  /** The address of so many bytes, aligned for any array. */
  take(length: number): number {
    this.end = (this.end + 7) & ~7;
    this.ensure(length);
    this.end += length;
    return this.end - length;
  }

  /** The address of a copy. */
  put(array: TypedArray): number {
    const at = this.take(array.byteLength);
    this.bytes.set(new Uint8Array(array.buffer, array.byteOffset, array.byteLength), at);
    return at;
  }

  /** Adds `text`, and points the cell at that address to it. */
  setCell(cell: number, text: string): void {
    this.ints[cell >> 2] = this.end;
    if (text.length < LONG_TEXT) {
      this.ensure(3 * text.length);
      this.end = writeText(text, this.view, this.end);
    } else {
      const { read, written } = encoder.encodeInto(text, this.bytes.subarray(this.end, this.limit));
      if (read < text.length) throw new NoRoom();
      this.end += written;
    }
    this.ints[(cell >> 2) + 1] = this.end;
  }

  /** The address of new cells with these texts. */
  cellsOf(...texts: string[]): number {
    const cells = this.take(8 * texts.length);
    for (const [index, text] of texts.entries()) this.setCell(cells + 8 * index, text);
    return cells;
  }
}
