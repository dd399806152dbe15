import { existsSync, statSync } from "node:fs";
import { posix } from "node:path";
import { ts } from "ts-morph";
import { canonicalPath, filesAbove } from "./paths.ts";

export interface Config {
  /** Undefined where the user has no tsconfig. */
  readonly path: string | undefined;
  /** The folder to which file names in plans and errors are relative. */
  readonly root: string;
  readonly parsed: ts.ParsedCommandLine;
  /** The tsconfig and those that it extends. */
  readonly sources: readonly string[];
  readonly includes: ReadonlySet<string>;
}

const NO_INPUTS = new Set([18002, 18003]);

/** Takes a tsconfig or its folder, as `tsc -p` does. */
export function configPath(given: string): string {
  const path = canonicalPath(given);
  const file = existsSync(path) && statSync(path).isDirectory() ? posix.join(path, "tsconfig.json") : path;
  if (existsSync(file)) return file;
  throw new Error(`clearset: there is no ${file}. Name a tsconfig file, or a folder that has a tsconfig.json.`);
}

export function readConfig(path: string): Config {
  const root = posix.dirname(path);
  const source = ts.readJsonConfigFile(path, ts.sys.readFile);
  const parsed = ts.parseJsonSourceFileConfigFileContent(source, ts.sys, root, undefined, path);
  const sources = [path, ...(source.extendedSourceFiles ?? [])];
  return { path, root, parsed, sources, includes: new Set(parsed.fileNames) };
}

/** What keeps a tsconfig from being read. An option that this TypeScript does not know is for the user's to judge. */
export function configFaults({ parsed }: Config): ts.Diagnostic[] {
  const unknownOption = (fault: ts.Diagnostic) => [5023, 5025, 6046].includes(fault.code);
  return ts
    .getConfigFileParsingDiagnostics(parsed)
    .filter((fault) => !NO_INPUTS.has(fault.code) && !unknownOption(fault));
}

function referencedPaths({ parsed }: Config): string[] {
  return (parsed.projectReferences ?? []).map((reference) => canonicalPath(ts.resolveProjectReferencePath(reference)));
}

/** A config, after all those that it refers to. */
export function withReferences(config: Config, read = readConfig, met = new Set([config.path])): Config[] {
  const earlier = referencedPaths(config).flatMap((path) => {
    if (met.has(path) || !existsSync(path)) return [];
    return withReferences(read(path), read, met.add(path));
  });
  return [...earlier, config];
}

function defaultConfig(root: string): Config {
  const options = { strict: true, target: ts.ScriptTarget.ESNext, jsx: ts.JsxEmit.ReactJSX };
  return { path: undefined, root, parsed: { options, fileNames: [], errors: [] }, sources: [], includes: new Set() };
}

/** Finds the tsconfig of each file as an editor does, and reads each once. */
export class ConfigFinder {
  readonly #chosen: string | undefined;
  readonly #read = new Map<string, Config>();

  constructor(chosen: string | undefined) {
    this.#chosen = chosen === undefined ? undefined : configPath(chosen);
  }

  /** The config that includes the file; failing that the nearest that includes anything, or else strict defaults. */
  configFor(file: string): Config {
    const starts = this.#chosen === undefined ? filesAbove(file, "tsconfig.json") : [this.#chosen];
    let nearest: Config | undefined;
    for (const start of starts) {
      const first = this.#readOnce(start);
      if (first.includes.has(file)) return first;
      const family = [first, ...withReferences(first, this.#readOnce)];
      const owner = family.find((config) => config.includes.has(file));
      if (owner) return owner;
      nearest ??= family.find((config) => config.includes.size > 0) ?? first;
    }
    return nearest ?? defaultConfig(posix.dirname(filesAbove(file, "package.json")[0] ?? file));
  }

  readonly #readOnce = (path: string): Config => {
    const config = this.#read.get(path) ?? readConfig(path);
    this.#read.set(path, config);
    return config;
  };
}
