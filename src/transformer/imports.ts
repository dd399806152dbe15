import { ts } from "ts-morph";
import { memberCode } from "../runtime/encoder/emit/syntax.ts";
import type { Addition } from "./result.ts";
import type { Resolver } from "./syntax/resolver.ts";

/** Reaches what other modules export, for the helpers that are inlined from them. */
export class Imports {
  readonly #file: ts.SourceFile;
  readonly #resolver: Resolver;
  readonly #prefix: string;
  readonly #names = new Map<string, string>();

  constructor(file: ts.SourceFile, resolver: Resolver, prefix: string) {
    this.#file = file;
    this.#resolver = resolver;
    this.#prefix = prefix;
  }

  /** A way to get the code that reads `symbol`. The import is added only if the code is asked for. */
  reach(symbol: ts.Symbol): (() => string) | undefined {
    const { checker } = this.#resolver;
    for (const { moduleSpecifier, importClause } of this.#file.statements.filter(ts.isImportDeclaration)) {
      const module = importClause?.isTypeOnly ? undefined : checker.getSymbolAtLocation(moduleSpecifier);
      const exported = module && checker.getExportsOfModule(module).find((each) => each.name === symbol.name);
      if (exported && this.#resolver.follow(exported) === symbol && ts.isStringLiteral(moduleSpecifier)) {
        return () => memberCode(this.#nameFor(moduleSpecifier.text), exported.name);
      }
    }
    return undefined;
  }

  #nameFor(specifier: string): string {
    const name = this.#names.get(specifier) ?? `${this.#prefix}${this.#names.size + 1}`;
    this.#names.set(specifier, name);
    return name;
  }

  edits(): Addition[] {
    return [...this.#names].map(([from, name]) => ({ kind: "import", name, from }));
  }
}
