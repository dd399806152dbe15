import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import type { Module, WebpackPluginInstance } from "webpack";
import { type Compiled, Compiler, hasWork } from "../project/compiler.ts";
import type { Options } from "../project/options.ts";
import { isTypeScript } from "../project/paths.ts";
import { summarize } from "./report.ts";
import type { LoaderOptions } from "./webpack-loader.ts";
import { isLoader, withTransformer } from "./webpack-ts-loader.ts";

export type { Options };

/**
 * The webpack plugin. It runs ahead of the loader that compiles your TypeScript.
 *
 * ```ts
 * export default { entry: "./app.ts", module: { rules: [{ test: /\.ts$/, loader: "ts-loader" }] }, plugins: [clearset()] };
 * ```
 */
export default function clearset(options: Options = {}): WebpackPluginInstance {
  return {
    apply(host) {
      const tsconfig = options.tsconfig && resolve(host.context, options.tsconfig);
      const compiler = new Compiler({ ...options, tsconfig });
      const seen = new WeakMap<Module, Compiled>();
      const adapted = new WeakSet<object>();
      const loaderOptions: LoaderOptions = { compiler, seen };
      host.options.module.rules.push({
        test: isTypeScript,
        enforce: "pre",
        use: [{ loader: fileURLToPath(new URL("webpack-loader.js", import.meta.url)), options: loaderOptions }],
      });

      host.hooks.thisCompilation.tap("clearset", (compilation) => {
        compiler.invalidate();
        const hooks = host.webpack.NormalModule.getCompilationHooks(compilation);
        hooks.beforeLoaders.tap("clearset", (uses) => {
          for (const [index, use] of uses.entries()) {
            if (!isLoader("ts-loader", use) || adapted.has(use)) continue;
            uses[index] = withTransformer(use, compiler);
            adapted.add(uses[index]);
          }
        });
        // A module that had nothing to edit watches nothing, and one from a stored cache may predate these options.
        hooks.needBuild.tap("clearset", (module) => {
          const file = module.resourceResolveData?.path ?? module.resource;
          if (!file || !isTypeScript(file)) return undefined;
          const earlier = seen.get(module);
          return (earlier ? compiler.isOutdated(earlier) : hasWork(compiler.compile(file))) || undefined;
        });
        compilation.hooks.finishModules.tap("clearset", (modules) => {
          const summary = summarize([...modules].flatMap((module) => seen.get(module)?.lambdas ?? []));
          if (summary) host.getInfrastructureLogger("clearset").info(summary.replace(/^clearset: /, ""));
        });
      });
    },
  };
}
