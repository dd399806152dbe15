// Rollup reads no CommonJS without a plugin for it, and three of the runtime's dependencies are written in it.
import { build } from "esbuild";
import type { SourceDescription } from "rollup";
import { isBuiltHere, packageRoot } from "../project/paths.ts";
import { deferBuiltins } from "./esbuild-builtins.ts";

const DEPENDENCIES = new Set(["picomatch", "@grpc/grpc-js", "protobufjs"]);
const PREFIX = "\0clearset-commonjs:";

export function resolveCommonJs(source: string, importer: string | undefined): string | undefined {
  return DEPENDENCIES.has(source) && importer !== undefined && isBuiltHere(importer) ? PREFIX + source : undefined;
}

export async function loadCommonJs(id: string): Promise<SourceDescription | undefined> {
  if (!id.startsWith(PREFIX)) return undefined;
  const { outputFiles } = await build({
    stdin: { contents: `export default require(${JSON.stringify(id.slice(PREFIX.length))});`, resolveDir: packageRoot },
    bundle: true,
    platform: "node",
    format: "esm",
    write: false,
    plugins: [{ name: "clearset", setup: deferBuiltins }],
  });
  return { code: outputFiles[0].text, syntheticNamedExports: true };
}
