import { posix } from "node:path";
import { fileURLToPath } from "node:url";
import { transformSync } from "esbuild";
import { Project, ts } from "ts-morph";
import * as clearset from "../../src/index.ts";
import * as internal from "../../src/internal.ts";
import { applyEdits } from "../../src/transformer/apply-edits.ts";
import { transformFile } from "../../src/transformer/transform.ts";

const repository = fileURLToPath(new URL("../..", import.meta.url)).replaceAll("\\", "/");
/** The files exist only in memory. */
const root = posix.join(repository, "test/encoder/program");

const DEFAULTS = {
  strict: true,
  target: ts.ScriptTarget.ES2023,
  lib: ["lib.es2024.d.ts"],
  types: [],
  module: ts.ModuleKind.ESNext,
  moduleResolution: ts.ModuleResolutionKind.Bundler,
  allowImportingTsExtensions: true,
  noEmit: true,
};

// Checking starts much sooner without the Dataset API, so a program that makes no Dataset sees only the encoders.
const whole = { project: new Project({ compilerOptions: DEFAULTS }), entry: `${repository}src/index.ts` };
const encodersOnly = {
  project: new Project({ compilerOptions: DEFAULTS }),
  entry: `${repository}src/encoders-only.ts`,
};
encodersOnly.project.createSourceFile(
  encodersOnly.entry,
  'export * from "./runtime/encoder/encoder.ts"; export type * from "./runtime/schema/brands.ts"; export declare const dataset: never;',
);

export const IMPORTS = `import { type Byte, type Encoder, type Float, type Int, type Short, dataset, encoderFor, Encoders } from "clearset";`;

/** Runs `main.ts` and the files beside it through the real transform. `modules` stand in for packages. */
export function compile(files, { options = {}, modules = {} } = {}) {
  const sources = typeof files === "string" ? { "main.ts": `${IMPORTS}\n${files}` } : files;
  const { project, entry } = sources["main.ts"].includes("dataset(") ? whole : encodersOnly;
  const paths = { clearset: [entry], "some-package": [`${root}/node_modules/some-package/index.d.ts`] };
  for (const old of project.getSourceFiles()) if (old.getFilePath().startsWith(root)) project.removeSourceFile(old);
  project.compilerOptions.reset();
  project.compilerOptions.set({ ...DEFAULTS, paths, ...options });
  const created = Object.entries(sources).map(([name, text]) => [
    name,
    project.createSourceFile(`${root}/${name}`, text),
  ]);
  const outputs = new Map(
    created.map(([name, file]) => {
      const result = transformFile(file, { strict: false, root });
      return [name, { ...result, file, code: applyEdits(sources[name], result.edits, name).code }];
    }),
  );

  const loaded = new Map();
  function load(name) {
    if (loaded.has(name)) return loaded.get(name).exports;
    const errors = outputs.get(name).diagnostics.filter(({ severity }) => severity === "error");
    if (errors.length > 0) throw new Error(errors.map(({ message }) => message).join("\n"));
    const packages = { clearset, "clearset/internal": internal, ...modules };
    const require = (from) =>
      packages[from] ?? load(`${posix.join(posix.dirname(name), from).replace(/\.[jt]s$/, "")}.ts`);
    const module = { exports: {} };
    loaded.set(name, module);
    const { code } = transformSync(outputs.get(name).code, { loader: "ts", format: "cjs", target: "es2022" });
    new Function("module", "require", code)(module, require);
    return module.exports;
  }

  const main = outputs.get("main.ts");
  const typeErrors = () =>
    main.file
      .getPreEmitDiagnostics()
      .map(
        (each) => `${each.getLineNumber()}: ${ts.flattenDiagnosticMessageText(each.compilerObject.messageText, "\n")}`,
      );
  return { ...main, run: () => load("main.ts"), typeErrors };
}

/** A schema on one line, with `?` after what is nullable. */
export const columns = ({ schema }) =>
  schema.fields.map(({ name, type, nullable }) => `${name}:${type}${nullable ? "?" : ""}`).join(" ");
