import { readFileSync } from "node:fs";
import { ts } from "ts-morph";
import type { Config } from "../../project/config.ts";
import { filesAbove, foldersAbove, isDeclaration } from "../../project/paths.ts";

function usesTypeScript5(config: Config): boolean {
  const [manifest] = filesAbove(`${config.root}/`, "node_modules/typescript/package.json");
  return manifest !== undefined && Number.parseInt(JSON.parse(readFileSync(manifest, "utf8")).version, 10) < 6;
}

/** What a tsconfig leaves unsaid, as the project's own TypeScript would take it. Ours is 6, which changed the defaults. */
export function defaultOptions(config: Config): ts.CompilerOptions {
  if (!usesTypeScript5(config)) return {};
  const { options, fileNames } = config.parsed;
  const sources = fileNames.filter((file) => !isDeclaration(file));
  const shared = foldersAbove(sources[0] ?? "").find((folder) =>
    sources.every((file) => file.startsWith(`${folder}/`)),
  );
  return {
    strict: false,
    types: ["*"],
    noUncheckedSideEffectImports: false,
    ignoreDeprecations: "6.0",
    module: (options.target ?? 0) >= ts.ScriptTarget.ES2015 ? ts.ModuleKind.ESNext : ts.ModuleKind.CommonJS,
    rootDir: options.composite ? undefined : shared,
  };
}
