import { existsSync } from "node:fs";
import { resolve } from "node:path";
import type { LoaderContext } from "webpack";
import { applyEdits } from "../apply-edits.ts";
import type { Compiled, Compiler } from "../project/compiler.ts";
import type { Options } from "../project/options.ts";
import { isTypeScript } from "../project/paths.ts";
import { describeWithPlace, errorsOf } from "./report.ts";
import { withInlineMap } from "./source-map.ts";
import { StandAloneCompiler } from "./stand-alone.ts";
import { isLoader, withTransformer } from "./webpack-ts-loader.ts";

/** What a plugin in the same process adds to the loader's context. In a worker, the loader does without. */
export interface PluginLink {
  /** Given by a plugin that itself tells the compiler of changes, and rebuilds the modules that they outdate. */
  readonly compiler?: Compiler;
  record(compiled: Compiled): void;
}

type Context = LoaderContext<Options> & { readonly clearset?: PluginLink };

/** The loader for webpack, Rspack and Turbopack. Its options are plain data, so it can run in any process. */
export default function clearsetLoader(this: Context, source: string, earlierMap?: string): void {
  const edited = isTypeScript(this.resourcePath) ? edit(this, source) : undefined;
  if (edited) this.callback(null, edited.code, edited.map);
  else this.callback(null, source, earlierMap);
}

/** The text for the next loader, or undefined where that loader is to get the user's own. */
function edit(context: Context, source: string): { code: string; map?: string } | undefined {
  const { compiler, compiled } = compile(context, source);
  context.clearset?.record(compiled);
  for (const error of errorsOf(compiled)) {
    context.emitError(Object.assign(new Error(describeWithPlace(error)), { stack: "" }));
  }

  const comingNext = (name: string) => context.loaders.find(({ path }) => isLoader(name, { loader: path }));
  const tsLoader = comingNext("ts-loader");
  if (tsLoader) {
    tsLoader.options = withTransformer({ loader: tsLoader.path, options: tsLoader.options }, compiler).options;
    return undefined;
  }
  if (compiled.edits.length === 0) return undefined;
  if (comingNext("esbuild-loader")) return { code: withInlineMap(compiled) };
  const { code, map } = applyEdits(compiled.text, compiled.edits, compiled.file);
  return { code, map: JSON.parse(JSON.stringify(map)) };
}

function compile(context: Context, source: string): { compiler: Compiler; compiled: Compiled } {
  const linked = context.clearset?.compiler;
  if (linked) {
    const compiled = linked.compile(context.resourcePath, source);
    for (const dependency of compiled.watch) context.addDependency(resolve(dependency));
    return { compiler: linked, compiled };
  }
  const { tsconfig, strict } = context.getOptions();
  const alone = StandAloneCompiler.for({ strict, tsconfig: tsconfig && resolve(context.rootContext, tsconfig) });
  const compiled = alone.compile(context.resourcePath, source);
  for (const dependency of compiled.dependencies.map((path) => resolve(path))) {
    if (existsSync(dependency)) context.addDependency(dependency);
    else context.addMissingDependency(dependency);
  }
  return { compiler: alone.compiler, compiled };
}
