// What `clearset build` and `clearset check` do. It uses ts-morph's TypeScript, whichever the project has.
import { ts } from "ts-morph";
import type TS from "typescript";
import { Compiler } from "../../project/compiler.ts";
import type { Config } from "../../project/config.ts";
import { LIBRARY_FOLDER, libraryText } from "../../project/file-system.ts";
import type { Diagnostic, LambdaVerdict } from "../../result.ts";
import { defaultOptions } from "./defaults.ts";
import { compileProgram, transformerFor } from "./program.ts";
import type { TypeScript } from "./splice.ts";

export interface BuildOutcome {
  readonly typeErrors: readonly ts.Diagnostic[];
  readonly diagnostics: readonly Diagnostic[];
  readonly lambdas: readonly LambdaVerdict[];
}

export function buildProject(config: Config, { strict, emit }: { strict?: boolean; emit: boolean }): BuildOutcome {
  const compiler = new Compiler({ tsconfig: config.path, strict });
  const program = createProgram(config, emit);
  const syntaxErrors = [...program.getConfigFileParsingDiagnostics(), ...program.getSyntacticDiagnostics()];
  if (syntaxErrors.length > 0) return { typeErrors: syntaxErrors, diagnostics: [], lambdas: [] };

  const all = compileProgram(compiler, program as unknown as TS.Program);
  // A referenced project's files are reported when its own turn comes.
  const elsewhere = new Set(program.getResolvedProjectReferences()?.flatMap((other) => other?.commandLine.fileNames));
  const files = [...all.values()].filter(({ file }) => config.includes.has(file) || !elsewhere.has(file));
  const diagnostics = files.flatMap((file) => file.diagnostics);
  const typeErrors = [...ts.getPreEmitDiagnostics(program)];

  if (emit && !diagnostics.some(({ severity }) => severity === "error")) {
    const transformer = transformerFor(
      ts as unknown as TypeScript,
      all,
    ) as unknown as ts.TransformerFactory<ts.SourceFile>;
    typeErrors.push(...program.emit(undefined, writeOutput, undefined, false, { before: [transformer] }).diagnostics);
  }
  const lambdas = files.flatMap((file) => file.lambdas);
  return { typeErrors: ts.sortAndDeduplicateDiagnostics(typeErrors), diagnostics, lambdas };
}

const writeOutput: ts.WriteFileCallback = (path, text, bom) => {
  // Ours would hold nothing, and would replace the one that tsc keeps.
  if (!path.endsWith(".tsbuildinfo")) ts.sys.writeFile(path, text, bom);
};

function createProgram(config: Config, emit: boolean): ts.Program {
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
  return ts.createProgram({
    rootNames: parsed.fileNames,
    options,
    projectReferences: parsed.projectReferences,
    configFileParsingDiagnostics: ts.getConfigFileParsingDiagnostics(parsed),
    host,
  });
}
