import { existsSync, statSync } from "node:fs";
import { posix } from "node:path";
import { fileURLToPath } from "node:url";
import { type Compiled, Compiler } from "../../project/compiler.ts";
import { foldersAbove, isInstalled, isOwnSpecifier, isTypeScript } from "../../project/paths.ts";
import type { TypedProject } from "../../project/typed-project.ts";
import { describeWithPlace, errorsOf } from "../report.ts";
import { signatureOf } from "./cache.ts";
import { emitModules } from "./emit.ts";
import type { CompileRequest, CompileResponse } from "./protocol.ts";

export interface SourceModule {
  readonly compiled: Compiled;
  readonly project: TypedProject;
  readonly imports: readonly (readonly [specifier: string, file: string])[];
  readonly errors: readonly string[];
}

/** Compiles a file, and the TypeScript files that it imports, for Node to load. */
export async function compileGraph(request: CompileRequest): Promise<CompileResponse> {
  const started = Date.now();
  const compiler = new Compiler(request);
  const files = new Set([request.entry]);
  const sources: SourceModule[] = [];
  for (const file of files) {
    const compiled = compiler.compile(file);
    const project = compiler.projectOf(file);
    const imports = runtimeImports(project, compiled);
    for (const [, target] of imports) if (isTypeScript(target)) files.add(target);
    sources.push({ compiled, project, imports, errors: errorsOf(compiled).map((error) => describeWithPlace(error)) });
  }
  const modules = await emitModules(sources, request.loadedBy);

  const projects = new Set(sources.map((source) => source.project));
  const inputs = [...new Set([fileURLToPath(import.meta.url), ...[...projects].flatMap(inputsOf)])];
  const editedMeanwhile = (path: string) => {
    const stats = statSync(path, { throwIfNoEntry: false });
    return stats?.isFile() && stats.ctimeMs >= started;
  };
  const signed = inputs.map((path) => [path, signatureOf(path)] as const);
  if (modules.some(([, module]) => module.errors.length > 0) || inputs.some(editedMeanwhile)) return { modules };
  return { modules, inputs: signed };
}

function runtimeImports(project: TypedProject, { file, edits }: Compiled): [string, string][] {
  const added = edits.flatMap((edit) => (edit.kind === "import" ? [edit.from] : []));
  return [...project.graph.specifiersOf(file), ...added].flatMap((specifier): [string, string][] => {
    const found = project.resolver.resolve(specifier, file);
    if (!found || isOwnSpecifier(specifier) || isInstalled(found.resolvedFileName)) return [];
    const target = found.resolvedFileName.replace(/\.d\.([cm]?)ts$/, ".$1js");
    // A package that is built says for itself which of its files to run.
    const nodeKnowsBetter = found.isExternalLibraryImport && !isTypeScript(target);
    return existsSync(target) && !nodeKnowsBetter ? [[specifier, target]] : [];
  });
}

/** What was read, and the places where a new file would change how it reads. */
function inputsOf({ graph, config }: TypedProject): string[] {
  const own = [...graph.files.filter((file) => !isInstalled(file)), ...config.parsed.fileNames];
  const folders = [...new Set(own.flatMap(foldersAbove))];
  const landmarks = ["package.json", "tsconfig.json", "node_modules/@types", "node_modules/.package-lock.json"];
  return [
    ...graph.files,
    ...own,
    ...config.sources,
    ...own.map((file) => posix.dirname(file)),
    ...folders.flatMap((folder) => landmarks.map((name) => posix.join(folder, name))),
  ];
}
