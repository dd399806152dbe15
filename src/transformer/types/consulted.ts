import { ts } from "ts-morph";
import { moduleSpecifiers } from "./class-access.ts";

/**
 * The other files on which a file's types may depend. A type keeps no trace of the aliases and re-exports that it came
 * through, so these are the files that declare its parts, and all of the project that those and `file` import.
 */
export function consultedFiles(program: ts.Program, file: ts.SourceFile, declaring: Iterable<ts.SourceFile>): string[] {
  const checker = program.getTypeChecker();
  const files = new Set([file, ...declaring].filter((each) => !program.isSourceFileDefaultLibrary(each)));
  for (const each of files) {
    if (each.fileName.includes("/node_modules/")) continue;
    for (const specifier of moduleSpecifiers(each)) {
      if (/^clearset(\/|$)/.test(specifier.text)) continue;
      const imported = checker.getSymbolAtLocation(specifier)?.declarations?.find(ts.isSourceFile);
      if (imported) files.add(imported);
    }
  }
  files.delete(file);
  return [...files].map((each) => each.fileName);
}
