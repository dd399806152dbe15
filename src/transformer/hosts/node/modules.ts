// The user's program runs in a process that holds no compiler: a child compiles, and the result is kept on disk.
import { execFileSync } from "node:child_process";
import { appendFileSync, existsSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { canonicalPath, uniformSpelling } from "../../project/paths.ts";
import { readCache, writeCache } from "../cache.ts";
import { BuildError } from "../report.ts";
import { givenConditions } from "./conditions.ts";
import {
  type CompiledModule,
  type CompileRequest,
  type CompileResponse,
  LATE_FILES,
  type RunOptions,
  sourcesOf,
} from "./protocol.ts";

/** In one spelling, since they are part of the cache's key. */
export function runOptions({ strict = false, tsconfig, conditions }: Partial<RunOptions>): RunOptions {
  return { strict, tsconfig: tsconfig && canonicalPath(tsconfig), conditions: conditions ?? givenConditions() };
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
  readonly options: RunOptions;
  readonly compiled: Map<string, CompiledModule>;

  constructor(options: Partial<RunOptions>, compiled = new Map<string, CompiledModule>()) {
    this.options = runOptions(options);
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
    let response = readCache<CompileResponse>(request);
    if (!response) {
      response = compileInChild(request);
      writeCache(request, response);
    }
    const list = process.env[LATE_FILES];
    if (list && existsSync(list)) appendFileSync(list, `${sourcesOf(response.modules).join("\n")}\n`);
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
