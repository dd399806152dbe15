import { existsSync, statSync } from "node:fs";
import { type Compiled, Compiler } from "../../project/compiler.ts";
import { isInstalled, isOwnSpecifier, isTypeScript } from "../../project/paths.ts";
import { isAlias } from "../../project/project-faults.ts";
import type { TypedProject } from "../../project/typed-project.ts";
import { landmarksOf, signatureOf } from "../cache.ts";
import { describeWithPlace, errorsOf } from "../report.ts";
import { emitModules } from "./emit.ts";
import type { CompileRequest, CompileResponse, RunOptions } from "./protocol.ts";

export interface SourceModule {
  readonly compiled: Compiled;
  readonly project: TypedProject;
  readonly imports: readonly (readonly [specifier: string, file: string])[];
  readonly errors: readonly string[];
}

export const compilerFor = (options: RunOptions): Compiler =>
  new Compiler(options, { conditions: ["node", ...options.conditions] });

/** Compiles a file, and the TypeScript files that it imports, for Node to load. */
export async function compileGraph(request: CompileRequest, compiler = compilerFor(request)): Promise<CompileResponse> {
  const started = Date.now();
  compiler.invalidate();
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
  const inputs = [...new Set([...compiler.allInputs(), ...[...projects].flatMap(inputsOf)])];
  const editedMeanwhile = (path: string) => {
    const stats = existsSync(path) ? statSync(path) : undefined;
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
    const isMapped =
      found.isExternalLibraryImport || (specifier.startsWith("#") && !isAlias(specifier, project.config));
    const nodeKnowsBetter = isMapped && !isTypeScript(target);
    return existsSync(target) && !nodeKnowsBetter ? [[specifier, target]] : [];
  });
}

/** What was read, and the places where a new file would change how it reads. */
function inputsOf({ graph, config }: TypedProject): string[] {
  const own = [...graph.files.filter((file) => !isInstalled(file)), ...config.parsed.fileNames];
  return [...graph.files, ...own, ...config.sources, ...landmarksOf(own)];
}
