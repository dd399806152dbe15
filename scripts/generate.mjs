// Writes src/generated: each .wat file as a module of its bytes, then the worker's source text, which holds them.
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { fileURLToPath } from "node:url";
import loadWabt from "wabt";

const source = fileURLToPath(new URL("../src", import.meta.url));
const generated = join(source, "generated");
mkdirSync(generated, { recursive: true });

const wabt = await loadWabt();
for (const file of readdirSync(source, { recursive: true }).filter((name) => name.endsWith(".wat"))) {
  const module = wabt.parseWat(file, readFileSync(join(source, file), "utf8"), { simd: true, threads: true });
  module.validate({ simd: true, threads: true });
  const bytes = module.toBinary({}).buffer;
  const text = `export const wasm: Uint8Array<ArrayBuffer> = /* @__PURE__ */ new Uint8Array([${bytes.join(",")}]);\n`;
  writeFileSync(join(generated, `${basename(file, ".wat")}.wasm.ts`), text);
}

await import("./generate-zstd.mjs");
if (existsSync(new URL("generate-worker.mjs", import.meta.url))) await import("./generate-worker.mjs");
