import type { ts } from "ts-morph";
import { memberCode } from "../runtime/encoder/emit/syntax.ts";
import type { Addition } from "./result.ts";
import { classAccess } from "./types/class-access.ts";

/** Reaches the variables that other modules export, for the helpers that are inlined from them. */
export class Imports {
  readonly #program: ts.Program;
  readonly #prefix: string;
  readonly #names = new Map<string, string>();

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

  additions(): Addition[] {
    return [...this.#names].map(([from, name]) => ({ kind: "import", name, from }));
  }
}
