import { existsSync } from "node:fs";
import { runMain } from "node:module";
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { installHooks } from "../transformer/hosts/node/install.ts";
import { Modules } from "../transformer/hosts/node/modules.ts";
import type { CompileResponse } from "../transformer/hosts/node/protocol.ts";
import { passToWorkers } from "../transformer/hosts/node/workers.ts";
import type { Options } from "../transformer/project/options.ts";
import { isTypeScript } from "../transformer/project/paths.ts";

/** The absolute path of the program that the user named. */
export function programPath(file: string): string {
  const path = resolve(file);
  if (!existsSync(path)) throw new Error(`clearset: there is no file ${path}`);
  return path;
}

/**
 * Compiles a program and returns the function that starts it. It runs in this very process, so its streams, signals
 * and exit status need no passing on.
 */
export function prepareRun(
  file: string,
  args: readonly string[],
  options: Options,
  compiled: CompileResponse["modules"] = [],
): () => Promise<unknown> {
  const path = programPath(file);
  const modules = new Modules(options, new Map(compiled));
  const isModule =
    "bun" in process.versions || (isTypeScript(path) && modules.load(path, "import").format === "module");
  installHooks(modules);

  process.argv.splice(1, Number.POSITIVE_INFINITY, path, ...args);
  // For the children that the program forks, and the workers that it starts.
  const register = ["--import", new URL("../register.js", import.meta.url).href];
  process.execArgv.push(...register);
  passToWorkers([...register, ...modules.options.conditions.map((name) => `--conditions=${name}`)]);
  if (options.tsconfig) process.env.CLEARSET_TSCONFIG = modules.options.tsconfig;
  if (options.strict) process.env.CLEARSET_STRICT = "1";
  return async () => (isModule ? import(pathToFileURL(path).href) : runMain(path));
}
