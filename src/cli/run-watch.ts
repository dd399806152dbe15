// `clearset run --watch`. This process keeps the compiler warm, and each run of the program is a child of it.
import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { constants, tmpdir } from "node:os";
import { join } from "node:path";
import type { Writable } from "node:stream";
import { fileURLToPath } from "node:url";
import { compileGraph, compilerFor } from "../transformer/hosts/node/compile-graph.ts";
import { runOptions } from "../transformer/hosts/node/modules.ts";
import { type CompileResponse, LATE_FILES, sourcesOf } from "../transformer/hosts/node/protocol.ts";
import type { Options } from "../transformer/project/options.ts";
import { canonicalPath, isTypeScript } from "../transformer/project/paths.ts";
import { Watcher } from "../transformer/project/watcher.ts";
import { printFailure } from "./failure.ts";
import { type prepareRun, programPath } from "./run.ts";

/** How long a program that handles the signal may take to end. */
const GRACE_MILLISECONDS = 3000;

/** One run of the program. */
class Run {
  readonly #child: ChildProcess;
  readonly #ended: Promise<unknown>;

  constructor(lateFiles: string) {
    const script = fileURLToPath(new URL("run-child.js", import.meta.url));
    this.#child = spawn(process.execPath, [...process.execArgv, script], {
      stdio: ["inherit", "inherit", "inherit", "pipe"],
      env: { ...process.env, [LATE_FILES]: lateFiles },
    });
    this.#ended = once(this.#child, "exit").then(([status, signal]) => {
      const how = status === 0 ? "ended" : `failed (${signal ?? `status ${status}`})`;
      if (!this.#child.killed) console.error(`clearset: the program ${how}. Watching for changes.`);
    });
  }

  begin(...order: Parameters<typeof prepareRun>): void {
    // It may have been stopped before it has read this.
    (this.#child.stdio[3] as Writable).on("error", () => {}).end(JSON.stringify(order));
  }

  async stop(signal: NodeJS.Signals = "SIGTERM"): Promise<void> {
    this.#child.kill(signal);
    const timer = setTimeout(() => this.#child.kill("SIGKILL"), GRACE_MILLISECONDS);
    await this.#ended;
    clearTimeout(timer);
  }
}

/** A file in which the program lists the sources that it loads without importing them, such as a Worker's. */
function lateFilesList(): string {
  const folder = mkdtempSync(join(tmpdir(), "clearset-watch-"));
  process.on("exit", () => rmSync(folder, { recursive: true, force: true }));
  return join(folder, "files.txt");
}

/** Runs a program, and again after each change to its source, until this process is told to stop. */
export async function watchAndRun(file: string, args: readonly string[], options: Options): Promise<void> {
  const path = programPath(file);
  const request = { ...runOptions(options), entry: canonicalPath(path), loadedBy: "import" } as const;
  const compiler = compilerFor(request);
  const list = lateFilesList();
  let sources = [request.entry];
  let started = Date.now();
  let run: Run | undefined;
  let turn = Promise.resolve();
  let isDue = false;

  const watchSources = () => watcher.watch([...sources, ...(readFileSync(list, "utf8").match(/.+/g) ?? [])], started);
  const watcher = new Watcher(() => {
    if (!isDue) turn = turn.then(restart);
    isDue = true;
  });

  async function restart(): Promise<void> {
    await run?.stop();
    if (run) console.error("clearset: restarting.");
    [isDue, started] = [false, Date.now()];
    writeFileSync(list, "");
    run = new Run(list);
    try {
      const { modules }: CompileResponse = isTypeScript(path) ? await compileGraph(request, compiler) : { modules: [] };
      run.begin(path, args, options, modules);
      sources = [request.entry, ...sourcesOf(modules), ...compiler.allInputs()];
    } catch (error) {
      await run.stop();
      printFailure(error);
    }
    watchSources();
  }

  for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"] as const) {
    process.on(signal, async () => {
      isDue = true;
      await run?.stop(signal);
      process.exit(128 + constants.signals[signal]);
    });
  }
  turn = restart();
  await turn;
  new Watcher(watchSources).watch([list], 0);
}
