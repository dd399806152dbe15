import { ByteWriter } from "hyparquet-writer";
import { wasm } from "../../../../generated/snappy.wasm.ts";

const BLOCK = 1 << 16;
const TABLE_BYTES = 1 << 15;
/** Where the hash table, a block and its compressed form lie in the module's memory. */
const [TABLE, INPUT, OUTPUT] = [0, BLOCK, 3 * BLOCK];
const PAGES = 5;

/** See `snappy.wat`. */
interface Kernel {
  block(start: number, end: number, out: number, table: number): number;
}

let compiled: WebAssembly.Module | undefined;

/**
 * A function that compresses with Snappy, several times as fast as the library's own.
 * Its result is good until its next call.
 */
export function snappyCompressor(): (input: Uint8Array) => Uint8Array {
  const memory = new WebAssembly.Memory({ initial: PAGES });
  compiled ??= new WebAssembly.Module(wasm);
  const kernel = new WebAssembly.Instance(compiled, { scratch: { memory } }).exports as Kernel;
  const bytes = new Uint8Array(memory.buffer);
  const output = new ByteWriter();
  return (input) => {
    output.index = 0;
    output.appendVarInt(input.length);
    for (let from = 0; from < input.length; from += BLOCK) {
      const block = input.subarray(from, from + BLOCK);
      bytes.fill(0, TABLE, TABLE + TABLE_BYTES).set(block, INPUT);
      const end = kernel.block(INPUT, INPUT + block.length, OUTPUT, TABLE);
      output.appendBytes(bytes.subarray(OUTPUT, end));
    }
    return output.getBytes();
  };
}
