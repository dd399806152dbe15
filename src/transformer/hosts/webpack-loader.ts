import type { LoaderContext, Module } from "webpack";
import { applyEdits } from "../apply-edits.ts";
import type { Compiled, Compiler } from "../project/compiler.ts";
import { describeWithPlace, errorsOf } from "./report.ts";
import { withInlineMap } from "./source-map.ts";
import { isLoader } from "./webpack-ts-loader.ts";

export interface LoaderOptions {
  readonly compiler: Compiler;
  readonly seen: WeakMap<Module, Compiled>;
}

export default function clearsetLoader(this: LoaderContext<LoaderOptions>, source: string, earlierMap?: string): void {
  const { compiler, seen } = this.getOptions();
  const compiled = compiler.compile(this.resourcePath, source);
  if (this._module) seen.set(this._module, compiled);
  for (const dependency of compiled.watch) this.addDependency(dependency);
  for (const error of errorsOf(compiled)) {
    this.emitError(Object.assign(new Error(describeWithPlace(error)), { stack: "" }));
  }
  const comesNext = (name: string) => this.loaders.some(({ path }) => isLoader(name, { loader: path }));
  if (compiled.edits.length === 0 || comesNext("ts-loader")) {
    this.callback(null, source, earlierMap);
  } else if (comesNext("esbuild-loader")) {
    this.callback(null, withInlineMap(compiled));
  } else {
    const { code, map } = applyEdits(compiled.text, compiled.edits, compiled.file);
    this.callback(null, code, JSON.parse(JSON.stringify(map)));
  }
}
