import Module, { createRequire, register } from "node:module";
import type { Modules } from "./modules.ts";
import { fallbackFor } from "./resolve.ts";

/** Node 20 has no public hooks for `require`; these are the ones that every loader uses. */
interface CommonJsLoader {
  _resolveFilename(specifier: string, parent: { filename?: string | null } | undefined, ...rest: unknown[]): string;
}

/** Teaches this process to load TypeScript through the transform. */
export function installHooks(modules: Modules): void {
  process.setSourceMapsEnabled(true);
  register("./hooks.js", import.meta.url, { data: { options: modules.options, compiled: modules.compiled } });

  const { extensions } = createRequire(import.meta.url);
  for (const extension of [".ts", ".tsx", ".cts", ".mts"]) {
    extensions[extension] = (module, file) => {
      const compiling = module as unknown as { _compile(code: string, file: string, format: string): void };
      compiling._compile(modules.load(file, "require").code, file, "commonjs");
    };
  }

  const loader = Module as unknown as CommonJsLoader;
  const usual = loader._resolveFilename;
  loader._resolveFilename = function (specifier, parent, ...rest) {
    const importer = parent?.filename;
    try {
      return usual.call(this, (importer && modules.resolve(specifier, importer)) || specifier, parent, ...rest);
    } catch (error) {
      const fallback = importer && fallbackFor(specifier, importer);
      if (!fallback) throw error;
      return fallback;
    }
  };
}
