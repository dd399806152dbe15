// Zstandard's own compressor, for runtimes that lack one. Its package reads the WebAssembly from disk, which no bundle
// could, so scripts/generate-zstd.mjs copies that in, with the short names that its build gave to the functions.
import { base64, imports, names } from "../../../../generated/zstd.ts";
import { bytesFromBase64 } from "../columnar/bytes.ts";

type Native = (...numbers: number[]) => number;
type Library = Record<"start" | "malloc" | "free" | "compressBound" | "compress" | "isError", Native> & {
  readonly memory: WebAssembly.Memory;
};

const LEVEL = 3;
const PAGE = 1 << 16;

let loaded: Library | undefined;

function load(): Library {
  const module = new WebAssembly.Module(bytesFromBase64(base64));
  const abort = (): never => {
    throw new Error("The Zstandard compressor failed.");
  };
  const growTo = (bytes: number): number => {
    library.memory.grow(Math.ceil(((bytes >>> 0) - library.memory.buffer.byteLength) / PAGE));
    return 1;
  };
  const functions = Object.fromEntries(imports.map(({ name }) => [name, name === names.growTo ? growTo : abort]));
  const instance = new WebAssembly.Instance(module, { [imports[0].module]: functions });
  const exports = instance.exports as Record<string, unknown>;
  const library = Object.fromEntries(Object.entries(names).map(([name, short]) => [name, exports[short]])) as Library;
  library.start();
  return library;
}

export function portableZstd(input: Uint8Array): Uint8Array {
  loaded ??= load();
  const { malloc, free, compressBound, compress, isError, memory } = loaded;
  const room = compressBound(input.length);
  const at = malloc(room + input.length) >>> 0;
  new Uint8Array(memory.buffer).set(input, at + room);
  const size = compress(at, room, at + room, input.length, LEVEL);
  const output = at === 0 || isError(size) ? undefined : new Uint8Array(memory.buffer, at, size).slice();
  free(at);
  if (!output) throw new RangeError('A page is too large for Zstandard here. Use the compression "snappy".');
  return output;
}
