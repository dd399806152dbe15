import type { Options } from "../../project/options.ts";

export interface CompileRequest extends Options {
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

export interface CompileResponse {
  readonly modules: readonly (readonly [file: string, module: CompiledModule])[];
  /** The files and folders on which the modules depend, as they were. Absent where the response must not be kept. */
  readonly inputs?: readonly (readonly [path: string, signature: string])[];
}
