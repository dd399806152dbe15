import { resolve } from "node:path";
import type { Logger, Plugin } from "vite";
import type { Options } from "../project/options.ts";
import { RollupHooks } from "./rollup-hooks.ts";

export type { Options };

/**
 * The plugin for Vite and Vitest.
 *
 * ```ts
 * export default defineConfig({ plugins: [clearset()] });
 * ```
 */
export default function clearset(options: Options = {}): Plugin {
  let hooks = new RollupHooks(options);
  let logger: Logger | undefined;
  return {
    name: "clearset",
    enforce: "pre",
    // Only generated code imports it, which Vite's scan does not see; finding it late would reload the page.
    config: () => ({ optimizeDeps: { include: ["clearset", "clearset/internal"] } }),
    configResolved({ root, logger: viteLogger }) {
      logger = viteLogger;
      if (options.tsconfig) hooks = new RollupHooks({ ...options, tsconfig: resolve(root, options.tsconfig) });
    },
    buildStart: () => hooks.compiler.invalidate(),
    watchChange: () => hooks.compiler.invalidate(),
    resolveId(source, importer) {
      return hooks.resolveInternal(this as never, source, importer);
    },
    transform: {
      order: "pre",
      handler(code, id) {
        return hooks.transform(this as never, id, code);
      },
    },
    // A module with no edits watches nothing, or every edit would reload the page. Yet it may come to need some.
    hotUpdate({ modules }) {
      hooks.compiler.invalidate();
      const untouched = [...hooks.seen].filter(([, compiled]) => compiled.watch.length === 0);
      const awakened = untouched.flatMap(([id, { text }]) => {
        const module = this.environment.moduleGraph.getModuleById(id);
        return module && !modules.includes(module) && hooks.needsTransform(id, text) ? [module] : [];
      });
      for (const module of awakened) this.environment.moduleGraph.invalidateModule(module);
      return awakened.length > 0 ? [...modules, ...awakened] : undefined;
    },
    generateBundle() {
      const summary = hooks.summary(this.getModuleIds());
      if (summary) logger?.info(summary);
    },
  };
}
