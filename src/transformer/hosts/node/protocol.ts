import type { Options } from "../../project/options.ts";
import type { Cacheable } from "../cache.ts";

export interface RunOptions extends Options {
  /** Those that Node was given with `--conditions`. */
  readonly conditions: readonly string[];
}

export interface CompileRequest extends RunOptions {
  readonly entry: string;
  /** What `require` loads must be CommonJS, whatever its package says. */
  readonly loadedBy: "import" | "require";
}

export interface CompiledModule {
  readonly format: "module" | "commonjs";
  readonly code: string;
  readonly imports: readonly (readonly [specifier: string, file: string])[];
  /** The names that a CommonJS module exports. */
  readonly exports: readonly string[];
  readonly errors: readonly string[];
}

export interface CompileResponse extends Cacheable {
  readonly modules: readonly (readonly [file: string, module: CompiledModule])[];
}

/** The variable that names the file in which a watched program lists the sources that it compiles for itself. */
export const LATE_FILES = "CLEARSET_WATCH_LIST";

/** The modules' files, and those that they import, JavaScript and JSON too. */
export const sourcesOf = (modules: CompileResponse["modules"]): string[] =>
  modules.flatMap(([file, { imports }]) => [file, ...imports.map(([, target]) => target)]);
