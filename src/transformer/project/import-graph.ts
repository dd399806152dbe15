import { type Project, type SourceFile, ts } from "ts-morph";
import type { Resolver } from "./resolver.ts";

interface Facts {
  /** From each specifier to its file. */
  readonly imports: ReadonlyMap<string, string>;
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
  const imports = new Map<string, string>();
  for (const literal of file.getImportStringLiterals()) {
    const target = resolver.resolve(literal.getLiteralText(), parse.fileName);
    if (target) imports.set(literal.getLiteralText(), target.resolvedFileName);
  }
  const augments = (statement: ts.Statement) =>
    ts.isModuleDeclaration(statement) && (ts.isStringLiteral(statement.name) || statement.name.text === "global");
  const ambient = !parse.fileName.endsWith(".json") && (!ts.isExternalModule(parse) || parse.statements.some(augments));
  const facts = { imports, ambient, tagged: parse.text.includes("@clearset ") };
  factsOfParse.set(parse, facts);
  return facts;
}

function closure(starts: Iterable<string>, next: (file: string) => Iterable<string>): Set<string> {
  const reached = new Set(starts);
  for (const file of reached) for (const other of next(file)) reached.add(other);
  return reached;
}

/** Which files can affect the types in which, at one moment. It needs no type checker. */
export class ImportGraph {
  readonly #facts = new Map<string, Facts>();
  readonly #importers = new Map<string, string[]>();
  readonly #ambient: string[] = [];
  readonly #users: ReadonlySet<string>;

  constructor(project: Project, resolver: Resolver) {
    for (const { fileName } of project.getProgram().compilerObject.getSourceFiles()) {
      const facts = factsOf(project.getSourceFileOrThrow(fileName), resolver);
      this.#facts.set(fileName, facts);
      if (facts.ambient) this.#ambient.push(fileName);
      for (const target of facts.imports.values()) {
        const importers = this.#importers.get(target);
        if (importers) importers.push(fileName);
        else this.#importers.set(target, [fileName]);
      }
    }
    this.#users = this.dependents(this.files.filter((file) => this.#facts.get(file)?.tagged));
  }

  get files(): string[] {
    return [...this.#facts.keys()];
  }

  importsOf(file: string): ReadonlyMap<string, string> {
    return this.#facts.get(file)?.imports ?? new Map();
  }

  /** False when no chain of imports leads from the file to clearset, so that it cannot hold a call to transform. */
  canUseClearset(file: string): boolean {
    return this.#users.has(file);
  }

  /** The file, and every file on which its types may depend. */
  dependencies(file: string): Set<string> {
    return closure([file, ...this.#ambient], (importer) => this.importsOf(importer).values());
  }

  /** The files, and every file whose types may depend on them. */
  dependents(files: Iterable<string>): Set<string> {
    const reached = closure(files, (target) => this.#importers.get(target) ?? []);
    return this.#ambient.some((file) => reached.has(file)) ? new Set(this.#facts.keys()) : reached;
  }
}
