import { resolve } from "node:path";
import type { Logger, Plugin, ViteDevServer } from "vite";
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
  let server: ViteDevServer | undefined;
  let outdated: string[] = [];
  return {
    name: "clearset",
    enforce: "pre",
    // Only generated code imports it, which Vite's scan does not see; finding it late would reload the page.
    config: () => ({ optimizeDeps: { include: ["clearset", "clearset/internal"] } }),
    configResolved({ root, logger: viteLogger }) {
      logger = viteLogger;
      if (options.tsconfig) hooks = new RollupHooks({ ...options, tsconfig: resolve(root, options.tsconfig) });
    },
    configureServer(started) {
      server = started;
    },
    buildStart: () => hooks.compiler.invalidate(),
    resolveId(source, importer) {
      return hooks.resolveInternal(this as never, source, importer);
    },
    transform: {
      order: "pre",
      handler(code, id) {
        return hooks.transform(this as never, id, code);
      },
    },
    // When a module changes, Vite keeps its importers' transformed code, in which the old text may be inlined.
    watchChange() {
      hooks.compiler.invalidate();
      if (!server) return;
      outdated = [...hooks.seen].filter(([, earlier]) => hooks.compiler.isOutdated(earlier)).map(([id]) => id);
      for (const id of outdated) hooks.seen.delete(id);
      for (const { moduleGraph } of Object.values(server.environments)) {
        for (const module of outdated.flatMap((id) => moduleGraph.getModuleById(id) ?? [])) {
          moduleGraph.invalidateModule(module);
        }
      }
    },
    hotUpdate({ modules }) {
      const others = outdated.flatMap((id) => this.environment.moduleGraph.getModuleById(id) ?? []);
      return others.length > 0 ? [...new Set([...modules, ...others])] : undefined;
    },
    generateBundle() {
      const summary = hooks.summary(this.getModuleIds());
      if (summary) logger?.info(summary);
    },
  };
}
