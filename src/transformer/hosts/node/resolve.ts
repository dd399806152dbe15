import { statSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, resolve } from "node:path";
import { isOwnSpecifier } from "../../project/paths.ts";

/** The file for an import that neither TypeScript nor Node found, such as one whose name is computed. */
export function fallbackFor(specifier: string, importer: string): string | undefined {
  // A script may be run from a folder where clearset is not installed.
  if (isOwnSpecifier(specifier)) return createRequire(import.meta.url).resolve(specifier);
  if (!/^\.\.?(?:\/|$)/.test(specifier)) return undefined;
  const path = resolve(dirname(importer), specifier);
  const stem = path.replace(/\.jsx?$/, "");
  const candidates = [
    path.replace(/\.([cm])js$/, ".$1ts"),
    `${stem}.ts`,
    `${stem}.tsx`,
    `${path}.js`,
    `${path}/index.ts`,
  ];
  return candidates.find((candidate) => statSync(candidate, { throwIfNoEntry: false })?.isFile());
}
