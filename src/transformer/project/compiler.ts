import type { TransformResult } from "../result.ts";
import { transformFile } from "../transform.ts";
import { type Config, ConfigFinder, readConfig } from "./config.ts";
import type { Options } from "./options.ts";
import { canonicalPath, isBuiltHere, isInstalled, packageRoot, readText, withoutBom } from "./paths.ts";
import { brokenAliases, brokenConfig, brokenSyntax } from "./project-faults.ts";
import type { Surroundings } from "./surroundings.ts";
import { TypedProject } from "./typed-project.ts";

export interface Compiled extends TransformResult {
  readonly file: string;
  /** The text to which the offsets refer. */
  readonly text: string;
  /** The other files to watch on this one's behalf. None, where there is nothing to edit or report. */
  readonly watch: readonly string[];
}

const UNTOUCHED = { edits: [], diagnostics: [], consulted: [], lambdas: [], functions: [], types: [] };

const isOwnSource = (file: string) => file.startsWith(`${packageRoot}/src/`);
const isUsers = (file: string) => !isInstalled(file) && !isBuiltHere(file);

/** Whether there is anything to edit or to report. */
export const hasWork = ({ edits, diagnostics }: TransformResult): boolean => edits.length + diagnostics.length > 0;

const meaningOf = ({ parsed }: Config) => JSON.stringify([parsed.options, parsed.fileNames, parsed.errors.length]);

/** What every host talks to. It finds each file's project, and transforms a file again only when it may have changed. */
export class Compiler {
  readonly #options: Options;
  readonly #surroundings: Surroundings;
  readonly #projects = new Map<string, TypedProject>();
  readonly #results = new Map<string, Compiled>();
  #configs: ConfigFinder | undefined;
  #dirty = false;

  constructor(options: Options = {}, surroundings: Surroundings = {}) {
    this.#options = options;
    this.#surroundings = surroundings;
  }

  /** Says that files may have changed on disk. They are looked at when the next file is compiled. */
  invalidate(): void {
    this.#dirty = true;
  }

  /** Transforms `given`, or else what the file holds. */
  compile(path: string, given?: string): Compiled {
    const file = canonicalPath(path);
    const text = given === undefined ? readText(file) : withoutBom(given);
    if (text === undefined) throw new Error(`clearset: there is no file ${file}`);
    if (isOwnSource(file)) return { ...UNTOUCHED, file, text, watch: [] };
    if (this.#dirty) this.#refresh();
    const known = this.#results.get(file);
    if (known?.text === text) return known;
    const compiled = this.#transform(file, text);
    this.#results.set(file, compiled);
    return compiled;
  }

  /** Whether changes to other files may have made an earlier result wrong. */
  isOutdated(earlier: Compiled): boolean {
    if (this.#dirty) this.#refresh();
    if (this.#results.get(earlier.file) === earlier || isOwnSource(earlier.file)) return false;
    if (hasWork(earlier)) return true;
    // Not `earlier.text`: the file may have changed too, and others may inline from it.
    const text = this.projectOf(earlier.file).textOf(earlier.file) ?? readText(earlier.file);
    return text !== undefined && hasWork(this.compile(earlier.file, text));
  }

  /** The files, there or missing, that could change a result, even one that is empty now. */
  inputsOf({ file, consulted, watch }: Compiled): string[] {
    if (isOwnSource(file)) return [];
    const { graph, resolver, config } = this.projectOf(file);
    const imported = graph.dependencies(file);
    const all = new Set([...imported, ...consulted, ...watch, ...config.sources, ...resolver.missingFor(imported)]);
    return [...all].filter(isUsers);
  }

  /** Those of the projects that have been read. */
  get configs(): Config[] {
    return [...this.#projects.values()].map(({ config }) => config);
  }

  /** Every file of the user's that has been read, or looked for in vain. */
  allInputs(): string[] {
    const projects = [...this.#projects.values()].flatMap(({ graph, resolver, config }) => [
      ...graph.files,
      ...config.sources,
      ...resolver.missingFor(new Set(graph.files)),
    ]);
    const results = [...this.#results.values()].flatMap(({ consulted }) => consulted);
    return [...new Set([...projects, ...results])].filter(isUsers);
  }

  projectOf(file: string): TypedProject {
    this.#configs ??= new ConfigFinder(this.#options.tsconfig);
    const config = this.#configs.configFor(file);
    const key = config.path ?? config.root;
    let project = this.#projects.get(key);
    if (!project) {
      project = new TypedProject(config, this.#surroundings, (changed) => {
        for (const name of changed) this.#results.delete(name);
      });
      this.#projects.set(key, project);
    }
    return project;
  }

  #transform(file: string, text: string): Compiled {
    const project = this.projectOf(file);
    const usable = project.canUseClearset(file, text);
    const options = { strict: this.#options.strict ?? false, root: project.config.root };
    const result: TransformResult = usable ? transformFile(project.open(file, text), options) : UNTOUCHED;
    const diagnostics = [...brokenAliases(project, file), ...result.diagnostics];
    if (!hasWork({ ...result, diagnostics })) return { ...result, file, text, watch: [] };

    const needed = new Set([...project.graph.dependencies(file), ...result.consulted, ...project.config.sources]);
    const watch = [...needed].filter((name) => name !== file && isUsers(name));
    // Types read from text that does not parse cannot be trusted, and nor can errors about them.
    const causes = [...brokenConfig(project.config), ...brokenSyntax(project, [file, ...result.consulted])];
    return { ...result, file, text, watch, diagnostics: causes.length > 0 ? causes : diagnostics };
  }

  #refresh(): void {
    this.#dirty = false;
    this.#configs = undefined;
    for (const [key, project] of this.#projects) {
      const { config } = project;
      const sameConfig = config.path === undefined || meaningOf(readConfig(config.path)) === meaningOf(config);
      if (sameConfig && project.refresh()) continue;
      this.#projects.delete(key);
      this.#results.clear();
    }
  }
}
