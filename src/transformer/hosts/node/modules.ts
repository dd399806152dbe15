// The user's program runs in a process that holds no compiler: a child compiles, and the result is kept on disk.
import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import type { Options } from "../../project/options.ts";
import { canonicalPath, uniformSpelling } from "../../project/paths.ts";
import { readCache, writeCache } from "./cache.ts";
import type { CompiledModule, CompileRequest, CompileResponse } from "./protocol.ts";

/** Its message is all that there is to say: the frames would be the loader's. */
export class BuildError extends Error {
  constructor(message: string) {
    super(message);
    this.stack = message;
  }
}

function compileInChild(request: CompileRequest): CompileResponse {
  const child = fileURLToPath(new URL("compile-child.js", import.meta.url));
  const output = execFileSync(process.execPath, [child, JSON.stringify(request)], {
    // NODE_OPTIONS may hold `--import clearset/register`, or a debugger's port.
    env: { ...process.env, NODE_OPTIONS: process.env.NODE_OPTIONS?.match(/--max[-_]old[-_]space[-_]size=\d+/)?.[0] },
    stdio: ["ignore", "pipe", "inherit"],
    encoding: "utf8",
    maxBuffer: Number.POSITIVE_INFINITY,
  });
  return JSON.parse(output);
}

/** The compiled TypeScript files of one running program. Each thread has its own. */
export class Modules {
  readonly options: Options;
  readonly compiled: Map<string, CompiledModule>;

  constructor(options: Options, compiled = new Map<string, CompiledModule>()) {
    this.options = { strict: options.strict ?? false, tsconfig: options.tsconfig && canonicalPath(options.tsconfig) };
    this.compiled = compiled;
  }

  /** The file as JavaScript; throws its build errors. The files that it imports are compiled with it. */
  load(path: string, loadedBy: CompileRequest["loadedBy"]): CompiledModule {
    const entry = canonicalPath(path);
    let module = this.compiled.get(entry) ?? this.#compile(entry, "import");
    if (loadedBy === "require" && module.format === "module") module = this.#compile(entry, "require");
    if (module.errors.length === 0) return module;
    throw new BuildError(module.errors.join("\n"));
  }

  #compile(entry: string, loadedBy: CompileRequest["loadedBy"]): CompiledModule {
    const request = { ...this.options, entry, loadedBy };
    let response = readCache(request);
    if (!response) {
      response = compileInChild(request);
      writeCache(request, response);
    }
    for (const [file, module] of response.modules) {
      if (loadedBy === "require" || !this.compiled.has(file)) this.compiled.set(file, module);
    }
    return this.compiled.get(entry) as CompiledModule;
  }

  /** Where TypeScript found one of a compiled file's imports. */
  importOf(importer: string, specifier: string): string | undefined {
    const imports = this.compiled.get(uniformSpelling(importer))?.imports;
    return imports?.find(([name]) => name === specifier)?.[1];
  }
}
