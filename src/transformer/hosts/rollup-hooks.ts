import type { PluginContext } from "rollup";
import { applyEdits } from "../apply-edits.ts";
import { type Compiled, Compiler } from "../project/compiler.ts";
import type { Options } from "../project/options.ts";
import { isTypeScript, packageRoot } from "../project/paths.ts";
import { describe, describeWithPlace, errorsOf, summarize } from "./report.ts";

type Context = Pick<PluginContext, "addWatchFile" | "error">;

/** The TypeScript file whose code a module is, if any. `?raw` and its kin stand for something else. */
export function sourceFileOf(id: string): string | undefined {
  const [, path = "", query = ""] = /^((?:[\\/]{2}\?)?[^?]*)(.*)$/s.exec(id) ?? [];
  const isCode = !id.startsWith("\0") && !/[?&](?:raw|url|worker|sharedworker)(?:&|$)/.test(query);
  return isCode && isTypeScript(path) ? path : undefined;
}

/** What the Rollup and Vite plugins share. */
export class RollupHooks {
  readonly compiler: Compiler;
  /** By module id. */
  readonly seen = new Map<string, Compiled>();

  constructor(options: Options) {
    this.compiler = new Compiler(options);
  }

  /** Compiles a module, watches what it depends on, and fails the build on an error. */
  compile(context: Context, id: string, code?: string): Compiled | undefined {
    const file = sourceFileOf(id);
    if (file === undefined) return undefined;
    const compiled = this.compiler.compile(file, code);
    this.seen.set(id, compiled);
    for (const dependency of compiled.watch) context.addWatchFile(dependency);
    const [first, ...others] = errorsOf(compiled);
    if (first === undefined) return compiled;
    // Rollup stops at one error, so that one carries the rest.
    return context.error({
      message: [describe(first), ...others.map((other) => describeWithPlace(other))].join("\n"),
      code: first.code,
      id: first.file,
      loc: { file: first.file, line: first.line, column: first.column - 1 },
    });
  }

  transform(context: Context, id: string, code: string): { code: string; map: string } | null {
    const compiled = this.compile(context, id, code);
    if (!compiled?.edits.length) return null;
    const edited = applyEdits(compiled.text, compiled.edits, compiled.file);
    return { code: edited.code, map: JSON.stringify(edited.map) };
  }

  /** A workspace can use a sibling's Dataset without depending on clearset itself. */
  async resolveInternal(context: Pick<PluginContext, "resolve">, source: string, importer: string | undefined) {
    if (source !== "clearset/internal") return null;
    // The default only from Rollup 4 on. Without it, this hook would call itself for ever.
    const from = (file: string | undefined) => context.resolve(source, file, { skipSelf: true });
    return (await from(importer)) ?? from(`${packageRoot}/package.json`);
  }

  summary(ids: Iterable<string>): string | undefined {
    return summarize([...ids].flatMap((id) => this.seen.get(id)?.lambdas ?? []));
  }
}
