// What `clearset build` and `clearset check` do. It uses ts-morph's TypeScript, whichever the project has.
import { ts } from "ts-morph";
import type TS from "typescript";
import { Compiler } from "../../project/compiler.ts";
import type { Config } from "../../project/config.ts";
import { LIBRARY_FOLDER, libraryText } from "../../project/file-system.ts";
import type { Options } from "../../project/options.ts";
import { isInstalled } from "../../project/paths.ts";
import type { Diagnostic, LambdaVerdict } from "../../result.ts";
import { defaultOptions } from "./defaults.ts";
import { compileProgram, transformerFor } from "./program.ts";
import type { TypeScript } from "./splice.ts";

export interface BuildOutcome {
  readonly typeErrors: readonly ts.Diagnostic[];
  readonly diagnostics: readonly Diagnostic[];
  readonly lambdas: readonly LambdaVerdict[];
}

interface BuilderOptions extends Options {
  readonly emit: boolean;
  /** It will build again, so it keeps what it can. */
  readonly watch?: boolean;
}

/** Builds one tsconfig. A later build parses and checks only what a change can have affected. */
export class ProjectBuilder {
  readonly #options: BuilderOptions;
  readonly #compiler: Compiler;
  #program: ts.Program | undefined;
  #checked: ts.SemanticDiagnosticsBuilderProgram | undefined;

  constructor(options: BuilderOptions) {
    this.#options = options;
    this.#compiler = new Compiler(options);
  }

  build(config: Config): BuildOutcome {
    this.#compiler.invalidate();
    const program = createProgram(config, this.#options.emit, this.#program);
    this.#program = program;
    const syntaxErrors = [...program.getConfigFileParsingDiagnostics(), ...program.getSyntacticDiagnostics()];
    if (syntaxErrors.length > 0) return { typeErrors: syntaxErrors, diagnostics: [], lambdas: [] };

    const all = compileProgram(this.#compiler, program as unknown as TS.Program);
    // A referenced project's files are reported when its own turn comes.
    const references = program.getResolvedProjectReferences();
    const elsewhere = new Set(references?.flatMap((other) => other?.commandLine.fileNames));
    const files = [...all.values()].filter(({ file }) => config.includes.has(file) || !elsewhere.has(file));
    const diagnostics = files.flatMap((file) => file.diagnostics);
    const typeErrors = [...this.#typeErrors(program)];

    if (this.#options.emit && !diagnostics.some(({ severity }) => severity === "error")) {
      const transformer = transformerFor(ts as unknown as TypeScript, all);
      const before = [transformer as unknown as ts.TransformerFactory<ts.SourceFile>];
      const write = this.#options.watch ? writeChanged : writeOutput;
      typeErrors.push(...program.emit(undefined, write, undefined, false, { before }).diagnostics);
    }
    const lambdas = files.flatMap((file) => file.lambdas);
    return { typeErrors: ts.sortAndDeduplicateDiagnostics(typeErrors), diagnostics, lambdas };
  }

  /** The user's files, there or missing, on which the last build depended. */
  inputs(): string[] {
    const checked = this.#program?.getSourceFiles().map(({ fileName }) => fileName) ?? [];
    return [...checked.filter((file) => !isInstalled(file) && !libraryText(file)), ...this.#compiler.allInputs()];
  }

  #typeErrors(program: ts.Program): readonly ts.Diagnostic[] {
    if (!this.#options.watch) return ts.getPreEmitDiagnostics(program);
    this.#checked = ts.createSemanticDiagnosticsBuilderProgram(program, {}, this.#checked);
    // It takes a builder too, as `tsc --watch` gives it one.
    return ts.getPreEmitDiagnostics(this.#checked as unknown as ts.Program);
  }
}

const writeOutput: ts.WriteFileCallback = (path, text, bom) => {
  // Ours would hold nothing, and would replace the one that tsc keeps.
  if (!path.endsWith(".tsbuildinfo")) ts.sys.writeFile(path, text, bom);
};

/** Whatever watches the output, this process included, is not woken for nothing. */
const writeChanged: ts.WriteFileCallback = (path, text, bom) => {
  if (ts.sys.readFile(path) !== text) writeOutput(path, text, bom);
};

function createProgram(config: Config, emit: boolean, earlier: ts.Program | undefined): ts.Program {
  const { parsed } = config;
  const options = { ...defaultOptions(config), ...parsed.options, skipDefaultLibCheck: true };
  if (!emit) options.noEmit = true;
  // The source of the tsconfig, which places errors in it, is not enumerable.
  Object.defineProperty(options, "configFile", { value: parsed.options.configFile });

  const host = Object.assign(ts.createCompilerHost(options), {
    readFile: (path: string) => libraryText(path) ?? ts.sys.readFile(path),
    getDefaultLibLocation: () => LIBRARY_FOLDER,
    getDefaultLibFileName: () => `${LIBRARY_FOLDER}/${ts.getDefaultLibFileName(options)}`,
    jsDocParsingMode: ts.JSDocParsingMode.ParseForTypeErrors,
    // As in an editor, a check needs no referenced project to have been built.
    useSourceOfProjectReferenceRedirect: () => !emit,
  });
  const parse = host.getSourceFile;
  const reusable = JSON.stringify(earlier?.getCompilerOptions()) === JSON.stringify(options) ? earlier : undefined;
  host.getSourceFile = (path, how, ...rest) => {
    const known = reusable?.getSourceFile(path);
    const isSameKind = typeof how === "object" && how.impliedNodeFormat === known?.impliedNodeFormat;
    // A second copy of a package is a stand-in for the first, and belongs to one program.
    const isOwn = known?.fileName === path && !("redirectInfo" in known);
    if (isOwn && isSameKind && known.text === host.readFile(path)) return known;
    const file = parse(path, how, ...rest);
    // The builder tells a changed file by its version.
    return file && Object.assign(file, { version: file.text });
  };
  return ts.createProgram({
    rootNames: parsed.fileNames,
    options,
    projectReferences: parsed.projectReferences,
    configFileParsingDiagnostics: ts.getConfigFileParsingDiagnostics(parsed),
    host,
  });
}
