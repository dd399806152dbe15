import { readdirSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { posix } from "node:path";
import { fileURLToPath } from "node:url";
import { transformSync } from "esbuild";
import { Project, ts } from "ts-morph";
import * as clearset from "../../src/index.ts";
import * as internal from "../../src/internal.ts";
import { applyEdits } from "../../src/transformer/apply-edits.ts";
import { transformFile } from "../../src/transformer/transform.ts";

const here = (path) => fileURLToPath(new URL(path, import.meta.url)).replaceAll("\\", "/");

/** No such folder exists. Programs are compiled as if they were in it. */
const ROOT = here("program");

const requireInstalled = createRequire(import.meta.url);

const project = new Project({
  compilerOptions: {
    strict: true,
    target: ts.ScriptTarget.ES2023,
    lib: ["lib.es2023.d.ts"],
    module: ts.ModuleKind.Preserve,
    moduleResolution: ts.ModuleResolutionKind.Bundler,
    customConditions: ["clearset-source"],
    allowImportingTsExtensions: true,
    jsx: ts.JsxEmit.Preserve,
    types: ["node"],
    paths: { clearset: [here("../../src/index.ts")] },
  },
});

/** The TypeScript files in a folder under `data`, by name. */
export function readSources(folder) {
  const names = readdirSync(here(`data/${folder}`)).filter((name) => name.endsWith(".ts"));
  return Object.fromEntries(names.map((name) => [name, readFileSync(here(`data/${folder}/${name}`), "utf8")]));
}

/** Runs ES modules, given as text, against this checkout's runtime. */
export function moduleLoader(codeOf) {
  const modules = new Map([
    ["clearset", { exports: clearset }],
    ["clearset/internal", { exports: internal }],
  ]);
  return function load(name) {
    if (!modules.has(name)) {
      const module = { exports: {} };
      modules.set(name, module);
      const { code } = transformSync(codeOf(name), { loader: "ts", format: "cjs", target: "node20" });
      const resolve = (from) => (from.startsWith(".") ? posix.join(posix.dirname(name), from) : from);
      const require = (from) =>
        !/^(\.|clearset)/.test(from) ? requireInstalled(from) : load(resolve(from).replace(/\.js$/, ".ts"));
      new Function("module", "require", `"use strict";${code}`)(module, require);
    }
    return modules.get(name).exports;
  };
}

/** Transforms `files`, a record from names to text, as one program. It is good until the next call. */
export function compile(files, options = {}) {
  for (const old of project.getSourceFiles()) if (old.getFilePath().startsWith(ROOT)) old.forget();
  const sources = new Map(
    Object.entries(files).map(([name, text]) => [name, project.createSourceFile(`${ROOT}/${name}`, text)]),
  );
  const results = Object.fromEntries(
    [...sources].map(([name, source]) => [name, transformFile(source, { root: ROOT, ...options })]),
  );
  const code = (name) => applyEdits(files[name], results[name].edits, name).code;
  return {
    results,
    code,
    load: moduleLoader(code),
    syntaxOf: (name) => sources.get(name).compilerNode,
    typeErrors(name) {
      const program = project.getProgram().compilerObject;
      const source = sources.get(name).compilerNode;
      return [...program.getSyntacticDiagnostics(source), ...program.getSemanticDiagnostics(source)].map((error) => ({
        code: error.code,
        line: source.getLineAndCharacterOfPosition(error.start).line + 1,
        message: ts.flattenDiagnosticMessageText(error.messageText, " "),
      }));
    },
  };
}
