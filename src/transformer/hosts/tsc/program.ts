import type TS from "typescript";
import type { Compiled, Compiler } from "../../project/compiler.ts";
import { isTypeScript } from "../../project/paths.ts";
import { spliceEdits, type TypeScript } from "./splice.ts";

export type CompiledFiles = ReadonlyMap<TS.SourceFile, Compiled>;

/** Runs the transform over the files that a program would emit. */
export function compileProgram(compiler: Compiler, program: TS.Program): CompiledFiles {
  const own = (file: TS.SourceFile) => isTypeScript(file.fileName) && !program.isSourceFileFromExternalLibrary(file);
  const files = program.getSourceFiles().filter(own);
  return new Map(files.map((file) => [file, compiler.compile(file.fileName, file.text)]));
}

export function transformerFor(ts: TypeScript, files: CompiledFiles): TS.TransformerFactory<TS.SourceFile> {
  return (context) => (file) => {
    const edits = files.get(ts.getOriginalNode(file, ts.isSourceFile))?.edits ?? [];
    return edits.length > 0 ? spliceEdits(ts, context, file, edits) : file;
  };
}
