import { Project, type SourceFile, ts } from "ts-morph";
import type { Config } from "./config.ts";
import { LIBRARY_FOLDER, ReadingFileSystem } from "./file-system.ts";
import { ImportGraph } from "./import-graph.ts";
import { isDeclaration, isInstalled, readText } from "./paths.ts";
import { Resolver, readingOptions } from "./resolver.ts";
import type { Surroundings } from "./surroundings.ts";

/** The parsed files of one tsconfig, loaded as they are needed and kept in step with the disk. */
export class TypedProject {
  readonly config: Config;
  readonly resolver: Resolver;
  readonly #project: Project;
  /** For each file whose text came from a host, what the disk held then. */
  readonly #overlaid = new Map<string, string | undefined>();
  readonly #onChange: (files: ReadonlySet<string>) => void;
  readonly #unsaved: Surroundings["unsaved"];
  #graph: ImportGraph | undefined;
  #opened = false;

  /** `onChange` is told of the files whose types may have changed. */
  constructor(config: Config, { conditions, unsaved }: Surroundings, onChange: (files: ReadonlySet<string>) => void) {
    const compilerOptions = readingOptions(config, conditions);
    this.config = config;
    this.resolver = new Resolver(config, compilerOptions);
    this.#unsaved = unsaved;
    this.#onChange = onChange;
    this.#project = new Project({
      compilerOptions,
      fileSystem: new ReadingFileSystem(unsaved),
      libFolderPath: LIBRARY_FOLDER,
      resolutionHost: () => ({
        resolveModuleNames: (names, importer) => names.map((name) => this.resolver.resolve(name, importer)),
      }),
    });
    this.#load(config.parsed.fileNames.filter((file) => this.#mayDeclareGlobals(file)));
  }

  get graph(): ImportGraph {
    this.#graph ??= new ImportGraph(this.#project, this.resolver);
    return this.#graph;
  }

  get program(): ts.Program {
    return this.#project.getProgram().compilerObject;
  }

  textOf(file: string): string | undefined {
    return this.#project.getSourceFile(file)?.getFullText();
  }

  /** The file, holding `text` whatever the disk holds. */
  open(file: string, text: string): SourceFile {
    if (!this.#project.getSourceFile(file)) {
      // Each new root costs a new program. One root is often all that a build has; after that, take the rest at once.
      this.#load(this.#opened && this.config.includes.has(file) ? this.config.includes : [file]);
    }
    this.#opened = true;
    if (this.textOf(file) !== text) {
      this.#overlaid.set(file, this.#read(file));
      this.#replace(new Map([[file, text]]));
    }
    return this.#project.getSourceFileOrThrow(file);
  }

  /** Whether the file, holding `text`, could have a call to transform. */
  canUseClearset(file: string, text: string): boolean {
    const loaded = this.textOf(file);
    // Another plugin may rewrite every file, and a new program for each of them would be slow.
    if (loaded !== undefined && loaded !== text && !this.graph.canUseClearset(file)) {
      const leadsToClearset = ({ fileName }: ts.FileReference) => {
        const target = this.resolver.resolve(fileName, file)?.resolvedFileName;
        return target !== undefined && (!this.#project.getSourceFile(target) || this.graph.canUseClearset(target));
      };
      if (!ts.preProcessFile(text).importedFiles.some(leadsToClearset)) return false;
    }
    this.open(file, text);
    return this.graph.canUseClearset(file);
  }

  /** Takes in the edits made on disk. False when files have come or gone, and the project must be read anew. */
  refresh(): boolean {
    if (this.resolver.isStale()) return false;
    const edited = new Map<string, string>();
    for (const file of this.graph.files.filter((name) => !isInstalled(name))) {
      const before = this.#overlaid.has(file) ? this.#overlaid.get(file) : this.textOf(file);
      const now = this.#read(file);
      if (now === before) continue;
      if (now === undefined) return false;
      this.#overlaid.delete(file);
      edited.set(file, now);
    }
    if (edited.size > 0) this.#replace(edited);
    return !this.config.parsed.fileNames.some(
      (file) => !this.#project.getSourceFile(file) && this.#mayDeclareGlobals(file),
    );
  }

  #read(file: string): string | undefined {
    return this.#unsaved?.get(file) ?? readText(file);
  }

  #mayDeclareGlobals(file: string): boolean {
    if (isDeclaration(file)) return true;
    const text = this.#read(file) ?? "";
    return /\bdeclare\s+(?:global|module)\b/.test(text) || !/^\s*(?:import|export)\b/m.test(text);
  }

  #load(files: Iterable<string>): void {
    for (const file of files) if (!this.#project.getSourceFile(file)) this.#project.addSourceFileAtPathIfExists(file);
    this.#graph = undefined;
  }

  #replace(texts: ReadonlyMap<string, string>): void {
    // Both before and after, since an edit can add or remove global declarations.
    if (this.#graph) this.#onChange(this.#graph.dependents(texts.keys()));
    for (const [file, text] of texts) this.#project.createSourceFile(file, text, { overwrite: true });
    this.#graph = undefined;
    this.#onChange(this.graph.dependents(texts.keys()));
  }
}
