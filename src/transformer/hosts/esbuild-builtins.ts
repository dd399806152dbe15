import { builtinModules } from "node:module";
import type { PluginBuild } from "esbuild";
import { isBuiltHere, uniformSpelling } from "../project/paths.ts";

const BUILTIN = new RegExp(`^(?:node:.*|${builtinModules.join("|")})$`);
const DEPENDENCY = /\/node_modules\/(?:@grpc|@protobufjs|protobufjs|minizlib|minipass)\//;

/**
 * Lets the runtime and its dependencies load Node's modules when they need them. In an ES module, esbuild would
 * import them all at the start, and would leave gRPC a `require` that does not exist.
 */
export function deferBuiltins(build: PluginBuild): void {
  const { platform, format } = build.initialOptions;
  if (platform !== "node" || format !== "esm") return;
  build.onResolve({ filter: BUILTIN }, ({ path, importer }) => {
    const isOurs = isBuiltHere(importer) || DEPENDENCY.test(uniformSpelling(importer));
    return isOurs ? { path, namespace: "clearset-builtin" } : undefined;
  });
  build.onLoad({ filter: /./, namespace: "clearset-builtin" }, ({ path }) => ({
    contents: `module.exports = process.getBuiltinModule(${JSON.stringify(path)});`,
  }));
}
