import { type Project, type SourceFile, ts } from "ts-morph";
import type { Resolver } from "./resolver.ts";

interface Facts {
  /** Each module name in the file that leads somewhere, with the file to which it leads. */
  readonly imports: readonly { readonly literal: ts.StringLiteral; readonly target: string }[];
  /** It declares globals, so every file depends on it. */
  readonly ambient: boolean;
  /** It declares a function whose calls are transformed. */
  readonly tagged: boolean;
}

const factsOfParse = new WeakMap<ts.SourceFile, Facts>();

function factsOf(file: SourceFile, resolver: Resolver): Facts {
  const parse = file.compilerNode;
  const known = factsOfParse.get(parse);
  if (known) return known;
  const imports = file.getImportStringLiterals().flatMap(({ compilerNode: literal }) => {
    const target = resolver.resolve(literal.text, parse.fileName)?.resolvedFileName;
    return target === undefined ? [] : [{ literal, target }];
  });
  const augments = (statement: ts.Statement) =>
    ts.isModuleDeclaration(statement) && (ts.isStringLiteral(statement.name) || statement.name.text === "global");
  const isScript = !ts.isExternalModule(parse) && !parse.fileName.endsWith(".json");
  const facts = {
    imports,
    ambient: isScript || parse.statements.some(augments),
    tagged: parse.text.includes("@clearset "),
  };
  factsOfParse.set(parse, facts);
  return facts;
}

function closure(starts: Iterable<string>, next: (file: string) => Iterable<string>): Set<string> {
  const reached = new Set(starts);
  for (const file of reached) for (const other of next(file)) reached.add(other);
  return reached;
}

/** The names in `import { a, b } from`, or undefined where the whole module is taken. */
function namesImported({ parent }: ts.StringLiteral): ts.Identifier[] | undefined {
  const clause = ts.isImportDeclaration(parent) ? parent.importClause : undefined;
  const bindings = clause?.namedBindings;
  if (!clause || (bindings && ts.isNamespaceImport(bindings))) return undefined;
  return [...(clause.name ? [clause.name] : []), ...(bindings?.elements.map(({ name }) => name) ?? [])];
}

/** Which files can affect the types in which, at one moment. */
export class ImportGraph {
  readonly #program: ts.Program;
  readonly #facts = new Map<string, Facts>();
  readonly #importers = new Map<string, string[]>();
  readonly #ambient: string[] = [];
  /** The files not yet known to be out of clearset's reach. */
  readonly #suspects: Set<string>;

  constructor(project: Project, resolver: Resolver) {
    this.#program = project.getProgram().compilerObject;
    for (const { fileName } of this.#program.getSourceFiles()) {
      const facts = factsOf(project.getSourceFileOrThrow(fileName), resolver);
      this.#facts.set(fileName, facts);
      if (facts.ambient) this.#ambient.push(fileName);
      for (const { target } of facts.imports) {
        const importers = this.#importers.get(target);
        if (importers) importers.push(fileName);
        else this.#importers.set(target, [fileName]);
      }
    }
    this.#suspects = this.dependents(this.files.filter((file) => this.#facts.get(file)?.tagged));
  }

  get files(): string[] {
    return [...this.#facts.keys()];
  }

  specifiersOf(file: string): string[] {
    return this.#importsOf(file).map(({ literal }) => literal.text);
  }

  /** False when nothing that the file imports leads to a tagged function, so that it cannot hold a call to one. */
  canUseClearset(file: string): boolean {
    const reached = new Set([file, ...this.#ambient].filter((name) => this.#suspects.has(name)));
    for (const name of reached) {
      if (this.#facts.get(name)?.tagged) return true;
      for (const origin of this.#originsOf(name)) if (this.#suspects.has(origin)) reached.add(origin);
    }
    for (const name of reached) this.#suspects.delete(name);
    return false;
  }

  /** The file, and every file on which its types may depend. */
  dependencies(file: string): Set<string> {
    return closure([file, ...this.#ambient], (importer) => this.#importsOf(importer).map(({ target }) => target));
  }

  /** The files, and every file whose types may depend on them. */
  dependents(files: Iterable<string>): Set<string> {
    const reached = closure(files, (target) => this.#importers.get(target) ?? []);
    return this.#ambient.some((file) => reached.has(file)) ? new Set(this.#facts.keys()) : reached;
  }

  #importsOf(file: string): Facts["imports"] {
    return this.#facts.get(file)?.imports ?? [];
  }

  /** Where what the file imports is declared. One name from an index file does not bring in all the others. */
  #originsOf(file: string): string[] {
    const checker = this.#program.getTypeChecker();
    const declaring = (name: ts.Identifier) => {
      const alias = checker.getSymbolAtLocation(name);
      const symbol = alias && alias.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(alias) : alias;
      return (symbol?.declarations ?? []).map((declaration) => declaration.getSourceFile().fileName);
    };
    return this.#importsOf(file).flatMap(({ literal, target }) => namesImported(literal)?.flatMap(declaring) ?? target);
  }
}
