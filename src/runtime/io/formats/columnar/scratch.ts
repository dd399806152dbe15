import { wasm } from "../../../../generated/kernels.wasm.ts";
import type { ArrayType } from "./arena.ts";
import { ensure } from "./byte-source.ts";

/** See `kernels.wat`. Positions are the `byteOffset`s of arrays from `Scratch.take`. */
export interface Kernels {
  snappy(from: number, end: number, out: number, outEnd: number): number;
  lz4(from: number, end: number, outStart: number, out: number, outEnd: number): number;
  unpack(from: number, end: number, width: number, out: number, count: number): number;
  within(at: number, count: number, least: number, most: number): number;
  byteArrays(from: number, size: number, count: number, starts: number, ends: number): number;
  int96(at: number, count: number): void;
}

/** The kernels may touch this many bytes past the end of an array. */
const SLACK = 80;
const MOST_ARRAYS = 12;
const PAGE = 1 << 16;
const LARGEST = 2 ** 31 - PAGE;
/** Most pages fit in this. Memory that is never touched costs nothing. */
const USUAL = 32 << 20;

let compiled: WebAssembly.Module | undefined;

/** The kernels' memory, which one page or buffer uses at a time. It never grows, since that slows every typed array. */
export class Scratch {
  readonly kernels: Kernels;
  readonly buffer: ArrayBuffer;
  used = 0;

  constructor(bytes: number) {
    const memory = new WebAssembly.Memory({ initial: Math.ceil(bytes / PAGE) });
    compiled ??= new WebAssembly.Module(wasm);
    this.kernels = new WebAssembly.Instance(compiled, { scratch: { memory } }).exports as unknown as Kernels;
    this.buffer = memory.buffer as ArrayBuffer;
  }

  take<Array>(Type: ArrayType<Array>, length: number): Array {
    const at = this.used;
    this.used += Math.ceil((length * Type.BYTES_PER_ELEMENT) / 16) * 16 + SLACK;
    return new Type(this.buffer, at, length);
  }
}

let usual: Scratch | undefined;

/** Scratch memory with room for `bytes`. What this thread's last one held is lost. */
export function beginScratch(bytes: number): Scratch {
  const needed = bytes + MOST_ARRAYS * (SLACK + 16);
  ensure(needed <= LARGEST, "a page or buffer needs more than 2 GB; write the file with smaller ones");
  if (needed > USUAL) return new Scratch(needed);
  usual ??= new Scratch(USUAL);
  usual.used = 0;
  return usual;
}

export const endOf = (array: ArrayBufferView): number => array.byteOffset + array.byteLength;
