import type { Plugin } from "rollup";
import { checkPluginOptions, type Options } from "../project/options.ts";
import { loadCommonJs, resolveCommonJs } from "./rollup-commonjs.ts";
import { RollupHooks, sourceFileOf } from "./rollup-hooks.ts";
import { stripTypes } from "./strip-types.ts";

export type { Options };

/**
 * The Rollup plugin. Use it beside the plugin that compiles your TypeScript, in any order.
 *
 * ```ts
 * export default { input: "app.ts", plugins: [clearset(), typescript(), nodeResolve()] };
 * ```
 */
export default function clearset(options: Options = {}): Plugin {
  checkPluginOptions(options);
  const hooks = new RollupHooks(options);
  // @rollup/plugin-typescript compiles from the disk as it loads, so a transform would come too late to see any types.
  let mustLoad = false;
  let readsCommonJs = false;
  return {
    name: "clearset",
    buildStart({ plugins }) {
      hooks.compiler.invalidate();
      mustLoad = plugins.some((plugin) => plugin.name === "typescript" && plugin.load);
      readsCommonJs = plugins.some((plugin) => plugin.name === "commonjs");
    },
    resolveId: {
      order: "pre",
      handler(source, importer) {
        return (!readsCommonJs && resolveCommonJs(source, importer)) || hooks.resolveInternal(this, source, importer);
      },
    },
    load: {
      order: "pre",
      handler(id) {
        const compiled = mustLoad ? hooks.compile(this, id) : undefined;
        if (!compiled?.edits.length) return loadCommonJs(id);
        this.addWatchFile(id);
        const { config } = hooks.compiler.projectOf(compiled.file);
        return stripTypes(compiled, config.parsed.options, { sourcemap: "external" });
      },
    },
    transform: {
      order: "pre",
      handler(code, id) {
        return mustLoad ? null : hooks.transform(this, id, code);
      },
    },
    shouldTransformCachedModule({ id }) {
      const earlier = hooks.seen.get(id);
      const isOutdated = earlier ? hooks.compiler.isOutdated(earlier) : sourceFileOf(id) !== undefined;
      return (isOutdated && !mustLoad) || null;
    },
    buildEnd(error) {
      const summary = hooks.summary(this.getModuleIds());
      // Rollup has `info` from 3.25 on.
      if (summary && !error) this.info?.(summary.replace(/^clearset: /, ""));
    },
  };
}
