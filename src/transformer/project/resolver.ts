import { isBuiltin } from "node:module";
import { extname } from "node:path";
import { ts } from "ts-morph";
import { type Config, withReferences } from "./config.ts";
import { canonicalPath, isDeclaration, isInstalled, isOwnSpecifier, packageRoot } from "./paths.ts";

/**
 * The options under which the transform reads a project. Modules resolve as a bundler's do, which accepts what the
 * stricter modes accept, and global types are found as before TypeScript 6, so that one reading serves every host.
 */
export function readingOptions(
  { parsed: { options }, root }: Config,
  conditions: readonly string[] = [],
): ts.CompilerOptions {
  const forNode = options.module !== undefined && ts.ModuleKind[options.module].startsWith("Node");
  return {
    types: ["*"],
    configFilePath: `${root}/tsconfig.json`,
    ...options,
    module: ts.ModuleKind.Preserve,
    moduleResolution: ts.ModuleResolutionKind.Bundler,
    customConditions: [...(options.customConditions ?? []), ...conditions, ...(forNode ? ["node"] : [])],
    jsx: options.jsx ?? ts.JsxEmit.Preserve,
    noEmit: true,
  };
}

/** From each declaration file that the referenced projects would build, to its source. */
function sourcesOfOutputs(config: Config): Map<string, string> {
  const others = withReferences(config).filter((other) => other !== config);
  const pairs = others.flatMap(({ parsed }) =>
    parsed.fileNames.flatMap((source) => {
      const outputs = isDeclaration(source) ? [] : ts.getOutputFileNames(parsed, source, false);
      return outputs.filter(isDeclaration).map((output) => [output, source] as const);
    }),
  );
  return new Map(pairs);
}

export class Resolver {
  readonly #unbuilt: ReadonlyMap<string, string>;
  readonly #options: ts.CompilerOptions;
  readonly #cache: ts.ModuleResolutionCache;
  readonly #failed = new Map<string, readonly [specifier: string, importer: string]>();

  constructor(config: Config, options: ts.CompilerOptions) {
    this.#unbuilt = sourcesOfOutputs(config);
    this.#options = options;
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

  /** The places, outside installed packages, where a new file would satisfy an import of these files that fails now. */
  missingFor(importers: ReadonlySet<string>): string[] {
    return [...this.#failed.values()].flatMap(([specifier, importer]) => {
      if (!importers.has(importer)) return [];
      const attempt = ts.resolveModuleName(specifier, importer, this.#options, ts.sys, this.#cache);
      const { failedLookupLocations = [] } = attempt as { failedLookupLocations?: string[] };
      return failedLookupLocations.filter((path) => /\.[cm]?tsx?$/.test(path) && !isInstalled(path));
    });
  }

  #lookUp(specifier: string, importer: string, cache?: ts.ModuleResolutionCache): ts.ResolvedModuleFull | undefined {
    const from = (file: string, mode?: ts.ResolutionMode) =>
      ts.resolveModuleName(specifier, file, this.#options, ts.sys, cache, undefined, mode).resolvedModule;
    // A script may be run from a folder where clearset is not installed.
    if (isOwnSpecifier(specifier)) return from(importer) ?? from(`${packageRoot}/package.json`);
    return from(importer) ?? from(importer, ts.ModuleKind.CommonJS) ?? this.#sourceOfUnbuilt(specifier, importer);
  }

  /** As in an editor, a referenced project that has not been built is read from its source. */
  #sourceOfUnbuilt(specifier: string, importer: string): ts.ResolvedModuleFull | undefined {
    if (this.#unbuilt.size === 0 || isInstalled(importer)) return undefined;
    const sourceOf = (path: string) => this.#unbuilt.get(canonicalPath(path));
    const asIfBuilt = {
      readFile: ts.sys.readFile,
      fileExists: (path: string) => ts.sys.fileExists(path) || !!sourceOf(path),
    };
    const output = ts.resolveModuleName(specifier, importer, this.#options, asIfBuilt).resolvedModule;
    const source = output && sourceOf(output.resolvedFileName);
    return source ? { resolvedFileName: source, extension: extname(source) } : undefined;
  }
}
