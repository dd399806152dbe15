import { readFileSync } from "node:fs";
import type { TransformFailure } from "esbuild";
import { ts } from "ts-morph";
import type { Compiled } from "../../project/compiler.ts";
import { filesAbove } from "../../project/paths.ts";
import { stripTypes } from "../strip-types.ts";
import type { SourceModule } from "./compile-graph.ts";
import type { CompiledModule, CompileRequest } from "./protocol.ts";

type Format = CompiledModule["format"];

function declaredFormat(file: string): Format | undefined {
  if (file.endsWith(".cts")) return "commonjs";
  if (file.endsWith(".mts")) return "module";
  const manifest = filesAbove(file, "package.json")[0];
  return manifest && JSON.parse(readFileSync(manifest, "utf8")).type === "module" ? "module" : undefined;
}

/**
 * Files outside a `"type": "module"` package are CommonJS, unless one of them has a top-level `await` or `import.meta`.
 * Then all are ES modules, since the two formats disagree on default exports.
 */
export async function emitModules(sources: readonly SourceModule[], loadedBy: CompileRequest["loadedBy"]) {
  const emitAll = (formatOf: (file: string) => Format) =>
    Promise.all(sources.map(async (source) => [source.compiled.file, await emitOnce(source, formatOf)] as const));
  if (loadedBy === "require") return emitAll(() => "commonjs");
  const modules = await emitAll((file) => declaredFormat(file) ?? "commonjs");
  const needsModule = ({ errors }: CompiledModule) =>
    errors.some((error) => /top-level await|import\.meta/i.test(error));
  return modules.some(([, module]) => needsModule(module))
    ? emitAll((file) => declaredFormat(file) ?? "module")
    : modules;
}

/** A file that is an ES module only by our choice may use the names that CommonJS gives it. */
const COMMONJS_NAMES = {
  banner:
    'import { createRequire as __createRequire } from "node:module"; const __require = __createRequire(import.meta.url);',
  define: { require: "__require", __dirname: "import.meta.dirname", __filename: "import.meta.filename" },
};

/** In watch mode, a result that the compiler has kept is not stripped again. */
const emitted = new WeakMap<Compiled, Map<string, Promise<CompiledModule>>>();

function emitOnce(source: SourceModule, formatOf: (file: string) => Format): Promise<CompiledModule> {
  const { compiled } = source;
  const key = `${formatOf(compiled.file)} ${declaredFormat(compiled.file)}`;
  const known = emitted.get(compiled) ?? new Map<string, Promise<CompiledModule>>();
  const module = known.get(key) ?? emit(source, formatOf);
  emitted.set(compiled, known.set(key, module));
  return module;
}

async function emit(source: SourceModule, formatOf: (file: string) => Format): Promise<CompiledModule> {
  const { compiled, project, imports, errors } = source;
  const format = formatOf(compiled.file);
  const failed = { format, code: "", imports, exports: [] };
  if (errors.length > 0) return { ...failed, errors };
  try {
    const { code } = await stripTypes(compiled, project.config.parsed.options, {
      ...(format === "module" ? (declaredFormat(compiled.file) ? {} : COMMONJS_NAMES) : { format: "cjs" }),
      target: `node${process.versions.node}`,
      sourcemap: "inline",
      logLevel: "silent",
      logOverride: { "empty-import-meta": "error" },
    });
    return { format, code, imports, exports: format === "commonjs" ? exportedNames(source) : [], errors };
  } catch (failure) {
    const messages = (failure as TransformFailure).errors;
    if (!messages) throw failure;
    const place = (at: (typeof messages)[number]["location"]) => (at ? `(${at.line},${at.column + 1})` : "");
    return {
      ...failed,
      errors: messages.map(({ location, text }) => `${compiled.file}${place(location)}: error: ${text}`),
    };
  }
}

function exportedNames({ compiled, project }: SourceModule): string[] {
  const checker = project.program.getTypeChecker();
  const file = project.program.getSourceFile(compiled.file);
  const module = file && checker.getSymbolAtLocation(file);
  const names = module ? checker.getExportsOfModule(module).map((symbol) => symbol.name) : [];
  return names.filter((name) => name !== ts.InternalSymbolName.Default);
}
