import { type Compiled, Compiler } from "../project/compiler.ts";
import type { Options } from "../project/options.ts";
import type { Surroundings } from "../project/surroundings.ts";
import { type Cacheable, landmarksOf, signatureOf } from "./cache.ts";

export interface CompiledAlone extends Compiled, Required<Cacheable> {
  /** The files, there or missing, on a change to which the host must ask again. */
  readonly dependencies: readonly string[];
}

/** For a host that hands over one file at a time, and never says when a build starts. It looks for changes itself. */
export class StandAloneCompiler {
  static readonly #shared = new Map<string, StandAloneCompiler>();

  readonly compiler: Compiler;
  /** Each was taken before its file was last read, so a change cannot slip between the two. */
  readonly #signatures = new Map<string, string>();

  private constructor(options: Options, surroundings: Surroundings) {
    this.compiler = new Compiler(options, surroundings);
  }

  /** This process's one compiler for these options. */
  static for({ tsconfig, strict = false }: Options, conditions: readonly string[] = []): StandAloneCompiler {
    const key = JSON.stringify([tsconfig, strict, conditions]);
    const shared = StandAloneCompiler.#shared.get(key) ?? new StandAloneCompiler({ tsconfig, strict }, { conditions });
    StandAloneCompiler.#shared.set(key, shared);
    return shared;
  }

  compile(path: string, text?: string): CompiledAlone {
    for (;;) {
      const compiled = this.compiler.compile(path, text);
      const dependencies = this.compiler.inputsOf(compiled);
      const paths = new Set([compiled.file, ...dependencies, ...landmarksOf(dependencies)]);
      const inputs = [...paths].map((input) => [input, signatureOf(input)] as const);
      if (inputs.every(([input, signature]) => this.#signatures.get(input) === signature)) {
        const installed = compiled.consulted.filter((file) => !paths.has(file));
        inputs.push(...installed.map((file) => [file, signatureOf(file)] as const));
        return { ...compiled, dependencies, inputs };
      }
      // The whole project's, so that one more reading of the disk serves all its files.
      const all = this.compiler.allInputs();
      for (const input of new Set([...paths, ...all, ...landmarksOf(all)])) {
        this.#signatures.set(input, signatureOf(input));
      }
      this.compiler.invalidate();
    }
  }
}
