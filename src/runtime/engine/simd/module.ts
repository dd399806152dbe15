// Just enough of the WebAssembly binary format for one function over one shared memory.

export type Bytes = readonly number[];

export function unsigned(value: number): number[] {
  return value < 0x80 ? [value] : [(value & 0x7f) | 0x80, ...unsigned(value >>> 7)];
}

export const I32 = 0x7f;
export const F64 = 0x7c;
export const V128 = 0x7b;

export const simd = (opcode: number): Bytes => [0xfd, ...unsigned(opcode)];
export const get = (local: number): Bytes => [0x20, ...unsigned(local)];
export const set = (local: number): Bytes => [0x21, ...unsigned(local)];
/** For numbers from -64 to 63. */
export const constant = (value: number): Bytes => [0x41, value & 0x7f];
/** The operands of a load or store that promises no alignment. */
export const offset = (bytes: number): Bytes => [0, ...unsigned(bytes)];

const sized = (bytes: Bytes): Bytes => [...unsigned(bytes.length), ...bytes];
const section = (id: number, onlyEntry: Bytes): Bytes => [id, ...sized([1, ...onlyEntry])];
const name = (text: string): Bytes => sized([...new TextEncoder().encode(text)]);

const HEADER = [0, 0x61, 0x73, 0x6d, 1, 0, 0, 0];
const SHARED_MEMORY = [0x02, 0x03, 1, ...unsigned(65_536)];
export const END = 0x0b;

/** A module that imports `env.memory` and exports `run`. */
export function moduleBytes(parameters: Bytes, vectorLocals: number, body: Bytes): Uint8Array {
  return Uint8Array.from([
    ...HEADER,
    ...section(1, [0x60, ...sized(parameters), 0]),
    ...section(2, [...name("env"), ...name("memory"), ...SHARED_MEMORY]),
    ...section(3, [0]),
    ...section(7, [...name("run"), 0, 0]),
    ...section(10, sized([1, ...unsigned(vectorLocals), V128, ...body, END])),
  ]);
}
