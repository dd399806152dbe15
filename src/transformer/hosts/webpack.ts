import { resolve } from "node:path";
import type { Module, WebpackPluginInstance } from "webpack";
import { type Compiled, Compiler, hasWork } from "../project/compiler.ts";
import { checkPluginOptions, type Options } from "../project/options.ts";
import { isTypeScript } from "../project/paths.ts";
import type { PluginLink } from "./loader.ts";
import { loaderRule } from "./loader-rule.ts";
import { summarize } from "./report.ts";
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
  checkPluginOptions(options);
  return {
    apply(host) {
      const tsconfig = options.tsconfig && resolve(host.context, options.tsconfig);
      const compiler = new Compiler({ ...options, tsconfig });
      const seen = new WeakMap<Module, Compiled>();
      host.options.module.rules.push(loaderRule({ ...options, tsconfig }));

      host.hooks.thisCompilation.tap("clearset", (compilation) => {
        compiler.invalidate();
        const hooks = host.webpack.NormalModule.getCompilationHooks(compilation);
        hooks.beforeLoaders.tap("clearset", (uses, module, context) => {
          const link: PluginLink = { compiler, record: (compiled) => seen.set(module, compiled) };
          Object.assign(context, { clearset: link });
          // For JavaScript files too, or ts-loader would check the project twice, once for each set of options.
          if (uses.some((use) => isLoader("thread-loader", use))) return;
          for (const [index, use] of uses.entries()) {
            if (isLoader("ts-loader", use)) uses[index] = withTransformer(use, compiler);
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
