import { statSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { filesAbove, isInstalled, isOwnSpecifier, uniformSpelling } from "../../project/paths.ts";
import type { Modules } from "./modules.ts";

const isFile = (path: string) => statSync(path, { throwIfNoEntry: false })?.isFile() ?? false;

/** The file for an import that Node would not find: an alias, a name with no extension, or `.js` for `.ts`. */
export function redirect(modules: Modules, specifier: string, importer: string): string | undefined {
  const known = modules.importOf(importer, specifier);
  if (known || !/^\.\.?(?:\/|$)/.test(specifier) || isInstalled(uniformSpelling(importer))) return known;
  // The compiler has not seen this import: its name is computed, or it is in JavaScript.
  const path = resolve(dirname(importer), specifier);
  if (isFile(path)) return undefined;
  const stem = path.replace(/\.jsx?$/, "");
  return [path.replace(/\.([cm])js$/, ".$1ts"), `${stem}.ts`, `${stem}.tsx`, `${path}.js`, `${path}/index.ts`].find(
    isFile,
  );
}

/** A script may be run from a folder where clearset is not installed. It then gets the copy that runs it. */
export function needsOurCopy(specifier: string, importer: string): boolean {
  return isOwnSpecifier(specifier) && filesAbove(uniformSpelling(importer), "node_modules/clearset").length === 0;
}
