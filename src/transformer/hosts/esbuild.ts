import { resolve } from "node:path";
import type { PartialMessage, Plugin } from "esbuild";
import { Compiler } from "../project/compiler.ts";
import { checkPluginOptions, type Options } from "../project/options.ts";
import { packageRoot, readText } from "../project/paths.ts";
import type { Diagnostic, LambdaVerdict } from "../result.ts";
import { deferBuiltins } from "./esbuild-builtins.ts";
import { errorsOf, summarize } from "./report.ts";
import { withInlineMap } from "./source-map.ts";

export type { Options };

/**
 * The esbuild plugin. List it first: esbuild gives a file to the first plugin that takes it.
 *
 * ```ts
 * await build({ entryPoints: ["app.ts"], bundle: true, platform: "node", plugins: [clearset()] });
 * ```
 */
export default function clearset(options: Options = {}): Plugin {
  checkPluginOptions(options);
  return {
    name: "clearset",
    setup(build) {
      const { absWorkingDir = "", logLevel } = build.initialOptions;
      const tsconfig = options.tsconfig ?? build.initialOptions.tsconfig;
      const compiler = new Compiler({ ...options, tsconfig: tsconfig && resolve(absWorkingDir, tsconfig) });
      let lambdas: LambdaVerdict[] = [];

      build.onStart(() => {
        compiler.invalidate();
        lambdas = [];
      });

      build.onLoad({ filter: /\.(?:[cm]?ts|tsx)$/, namespace: "file" }, ({ path }) => {
        const compiled = compiler.compile(path);
        lambdas.push(...compiled.lambdas);
        const errors = errorsOf(compiled).map(toMessage);
        const watchFiles = [path, ...compiled.watch];
        if (errors.length > 0) return { errors, watchFiles };
        if (compiled.edits.length === 0) return undefined;
        return { contents: withInlineMap(compiled), loader: path.endsWith("x") ? "tsx" : "ts", watchFiles };
      });

      // A workspace can use a sibling's Dataset without depending on clearset itself.
      const retrying = Symbol();
      build.onResolve({ filter: /^clearset\/internal$/ }, async ({ path, pluginData, kind, importer, resolveDir }) => {
        if (pluginData === retrying) return undefined;
        const usual = await build.resolve(path, { kind, importer, resolveDir, pluginData: retrying });
        if (usual.errors.length === 0) return usual;
        return build.resolve(path, { kind, resolveDir: packageRoot, pluginData: retrying });
      });

      deferBuiltins(build);

      build.onEnd(({ errors }) => {
        const summary = summarize(lambdas);
        if (summary && errors.length === 0 && logLevel !== "silent") console.error(summary);
      });
    },
  };
}

function toMessage({ code, message, remedy, file, line, column, start, end }: Diagnostic): PartialMessage {
  const lineText = readText(file)?.split(/\r\n|[\n\r\u2028\u2029]/)[line - 1] ?? "";
  // esbuild counts columns in bytes, from 0.
  const before = Buffer.byteLength(lineText.slice(0, column - 1));
  const length = Buffer.byteLength(lineText.slice(column - 1, column - 1 + end - start));
  return {
    id: code,
    text: `${code}: ${message}`,
    location: { file, line, column: before, length, lineText },
    notes: [{ text: remedy }],
  };
}
