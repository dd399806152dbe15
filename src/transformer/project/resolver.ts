import { isBuiltin } from "node:module";
import { ts } from "ts-morph";
import type { Config } from "./config.ts";
import { isInstalled, isOwnSpecifier, packageRoot } from "./paths.ts";

/**
 * The options under which the transform reads a project. Modules resolve as a bundler's do, which accepts what the
 * stricter modes accept, and global types are found as before TypeScript 6, so that one reading serves every host.
 */
export function readingOptions({ parsed: { options }, root }: Config): ts.CompilerOptions {
  const forNode = options.module !== undefined && ts.ModuleKind[options.module].startsWith("Node");
  return {
    types: ["*"],
    configFilePath: `${root}/tsconfig.json`,
    ...options,
    module: ts.ModuleKind.Preserve,
    moduleResolution: ts.ModuleResolutionKind.Bundler,
    customConditions: [...(options.customConditions ?? []), ...(forNode ? ["node"] : [])],
    jsx: options.jsx ?? ts.JsxEmit.Preserve,
    noEmit: true,
  };
}

export class Resolver {
  readonly #options: ts.CompilerOptions;
  readonly #cache: ts.ModuleResolutionCache;
  readonly #failed = new Map<string, readonly [specifier: string, importer: string]>();

  constructor(config: Config) {
    this.#options = readingOptions(config);
    this.#cache = ts.createModuleResolutionCache(config.root, (name) => name, this.#options);
  }

  resolve(specifier: string, importer: string): ts.ResolvedModuleFull | undefined {
    const found = this.#lookUp(specifier, importer, this.#cache);
    if (!found && !isBuiltin(specifier) && !isInstalled(importer)) {
      this.#failed.set(`${importer}\0${specifier}`, [specifier, importer]);
    }
    return found;
  }

  /** Whether an import that could not be found now can be. */
  isStale(): boolean {
    return [...this.#failed.values()].some(([specifier, importer]) => this.#lookUp(specifier, importer));
  }

  #lookUp(specifier: string, importer: string, cache?: ts.ModuleResolutionCache): ts.ResolvedModuleFull | undefined {
    const from = (file: string, mode?: ts.ResolutionMode) =>
      ts.resolveModuleName(specifier, file, this.#options, ts.sys, cache, undefined, mode).resolvedModule;
    // A script may be run from a folder where clearset is not installed.
    if (isOwnSpecifier(specifier)) return from(importer) ?? from(`${packageRoot}/package.json`);
    return from(importer) ?? from(importer, ts.ModuleKind.CommonJS);
  }
}
