import { resolve } from "node:path";
import type { Logger, Plugin, ViteDevServer } from "vite";
import { checkPluginOptions, type Options } from "../project/options.ts";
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
  checkPluginOptions(options);
  let hooks = new RollupHooks(options);
  let logger: Logger | undefined;
  let server: ViteDevServer | undefined;
  let outdated: string[] = [];

  const bundling = (): Plugin => ({
    name: "clearset",
    enforce: "pre",
    resolveId(source, importer) {
      return hooks.resolveInternal(this as never, source, importer);
    },
    transform: {
      order: "pre",
      handler(code, id) {
        return hooks.transform(this as never, id, code);
      },
    },
    generateBundle() {
      const summary = hooks.summary(this.getModuleIds());
      if (summary) logger?.info(summary);
    },
  });

  const outdatedIn = <Module>(graph: ModuleGraph<Module>) => outdated.flatMap((id) => graph.getModuleById(id) ?? []);
  const withOutdated = <Module>(modules: Module[], graph: ModuleGraph<Module>) => {
    const others = outdatedIn(graph);
    return others.length > 0 ? [...new Set([...modules, ...others])] : undefined;
  };

  return {
    ...bundling(),
    config: () => ({
      // Only generated code imports it, which Vite's scan does not see; finding it late would reload the page.
      optimizeDeps: { include: ["clearset", "clearset/internal"] },
      // Each Web Worker is a build of its own, which has none of the page's plugins.
      worker: { plugins: () => [bundling()] },
    }),
    configResolved({ root, logger: viteLogger }) {
      logger = viteLogger;
      if (options.tsconfig) hooks = new RollupHooks({ ...options, tsconfig: resolve(root, options.tsconfig) });
    },
    configureServer(started) {
      server = started;
    },
    buildStart: () => hooks.compiler.invalidate(),
    // When a module changes, Vite keeps its importers' transformed code, in which the old text may be inlined.
    watchChange() {
      hooks.compiler.invalidate();
      if (!server) return;
      outdated = [...hooks.seen].filter(([, earlier]) => hooks.compiler.isOutdated(earlier)).map(([id]) => id);
      for (const id of outdated) hooks.seen.delete(id);
      // Vite 5 has no environments, and one graph.
      const owners: { moduleGraph: ModuleGraph<unknown> }[] = Object.values(server.environments ?? { server });
      for (const { moduleGraph } of owners) {
        for (const module of outdatedIn(moduleGraph)) moduleGraph.invalidateModule(module);
      }
    },
    hotUpdate({ modules }) {
      return withOutdated(modules, this.environment.moduleGraph);
    },
    // For Vite 5. Later versions call `hotUpdate` in its place.
    handleHotUpdate: ({ modules, server: { moduleGraph } }) => withOutdated(modules, moduleGraph),
  };
}

interface ModuleGraph<Module> {
  getModuleById(id: string): Module | undefined;
  invalidateModule(module: Module): void;
}
