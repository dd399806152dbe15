// Writes Zstandard's WebAssembly build as a module, for src/runtime/io/formats/parquet/zstd-compress.ts.
// The package has no copy of the licence, so zstd-licence.txt is one.
import { readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";

const folder = dirname(createRequire(import.meta.url).resolve("@bokuweb/zstd-wasm"));
const glue = readFileSync(join(folder, "zstd.js"), "utf8");

function shortName(pattern) {
  const found = new RegExp(pattern).exec(glue);
  if (!found) throw new Error(`The glue of @bokuweb/zstd-wasm has changed: nothing matches ${pattern}.`);
  return found[1];
}

const wasm = readFileSync(join(folder, "zstd.wasm"));
const imports = WebAssembly.Module.imports(new WebAssembly.Module(wasm));
const exported = (name) => shortName(`${name}(?:'\\])? = wasmExports\\['(\\w+)'\\]`);
const names = {
  memory: exported("wasmMemory"),
  start: exported("___wasm_call_ctors"),
  malloc: exported("_malloc"),
  free: exported("_free"),
  compressBound: exported("_ZSTD_compressBound"),
  compress: exported("_ZSTD_compress"),
  isError: exported("_ZSTD_isError"),
  growTo: shortName("(\\w+): _emscripten_resize_heap"),
};

writeFileSync(
  new URL("../src/generated/zstd.ts", import.meta.url),
  `export const names = ${JSON.stringify(names)};\n` +
    `export const imports = ${JSON.stringify(imports)};\n` +
    `export const base64: string = "${wasm.toString("base64")}";\n`,
);
