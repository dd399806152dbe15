import type { ts } from "ts-morph";
import { memberCode } from "../runtime/encoder/emit/syntax.ts";
import type { Addition } from "./result.ts";
import { classAccess } from "./types/class-access.ts";

/** Reaches the variables that other modules export, for the helpers that are inlined from them. */
export class Imports {
  readonly #program: ts.Program;
  readonly #prefix: string;
  readonly #names = new Map<string, string>();
  readonly #texts = new Map<string, string>();

  constructor(program: ts.Program, prefix: string) {
    this.#program = program;
    this.#prefix = prefix;
  }

  /** A way to get the code that reads `symbol` at `site`. The import is added only if the code is asked for. */
  reach(symbol: ts.Symbol, site: ts.Node): (() => string) | undefined {
    const access = classAccess(this.#program, symbol, site);
    return access?.kind === "import" ? () => access.path.reduce(memberCode, this.#nameFor(access.from)) : undefined;
  }

  #nameFor(specifier: string): string {
    const name = this.#names.get(specifier) ?? `${this.#prefix}${this.#names.size + 1}`;
    this.#names.set(specifier, name);
    return name;
  }

  /** The code for a long string, such as a bundle of packages, that several functions of the file may need. */
  share(text: string): string {
    const name = this.#texts.get(text) ?? `${this.#prefix}_text${this.#texts.size + 1}`;
    this.#texts.set(text, name);
    return `${name}()`;
  }

  additions(): Addition[] {
    const imports = [...this.#names].map(([from, name]): Addition => ({ kind: "import", name, from }));
    // A function, which is there even if a cycle of imports calls into the file before it has run.
    const texts = [...this.#texts].map(([text, name]) => `function ${name}() { return ${JSON.stringify(text)}; }`);
    return [...imports, ...texts.map((text): Addition => ({ kind: "statements", text }))];
  }
}
