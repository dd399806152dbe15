import { type SpawnOptions, spawn } from "node:child_process";
import {
  cpSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  realpathSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { afterAll } from "vitest";

export const checkout = fileURLToPath(new URL("../../..", import.meta.url));
export const cli = join(checkout, "dist/cli/main.js");

/** No colours, and no toolchain calls home. */
const QUIET = { NO_COLOR: "1", DO_NOT_TRACK: "1", NEXT_TELEMETRY_DISABLED: "1", DENO_NO_UPDATE_CHECK: "1" };

const folders: string[] = [];
afterAll(() => {
  for (const folder of folders.splice(0)) rmSync(folder, { recursive: true, force: true });
});

/** Starts a process, and collects all that it prints. */
export function start(command: string, args: string[], options: SpawnOptions) {
  const child = spawn(command, args, { stdio: ["ignore", "pipe", "pipe"], ...options });
  const printed = { stdout: "", stderr: "", output: "" };
  for (const stream of ["stdout", "stderr"] as const) {
    child[stream]?.setEncoding("utf8").on("data", (text) => {
      printed[stream] += text;
      printed.output += text;
    });
  }
  const done = new Promise<typeof printed & { status: number | null; signal: string | null }>((resolve, reject) => {
    child.on("error", reject).on("close", (status, signal) => resolve({ ...printed, status, signal }));
  });
  return { child, printed, done };
}

/** A user's project in a temporary folder, removed when the test file ends. */
export class Project {
  readonly root: string;

  constructor(files: Record<string, string | object> = {}, parent = tmpdir()) {
    this.root = realpathSync(mkdtempSync(join(parent, "clearset-test-")));
    folders.push(this.root);
    this.write(files);
  }

  /** A copy of a folder in `data`, with this checkout as its clearset. */
  static from(fixture: string, files: Record<string, string | object> = {}) {
    return new Project().copy(fixture).link("clearset", checkout).write(files);
  }

  path(name: string) {
    return join(this.root, name);
  }

  read(name: string) {
    return readFileSync(this.path(name), "utf8");
  }

  copy(fixture: string) {
    cpSync(join(checkout, "test/hosts/data", fixture), this.root, { recursive: true });
    return this;
  }

  write(files: Record<string, string | object>) {
    for (const [name, content] of Object.entries(files)) {
      mkdirSync(dirname(this.path(name)), { recursive: true });
      writeFileSync(this.path(name), typeof content === "string" ? content : JSON.stringify(content));
    }
    return this;
  }

  edit(name: string, from: string, to: string) {
    if (!this.read(name).includes(from)) throw new Error(`${name} has no ${from}`);
    return this.write({ [name]: this.read(name).replace(from, to) });
  }

  link(name: string, target: string) {
    const link = this.path(`node_modules/${name}`);
    mkdirSync(dirname(link), { recursive: true });
    symlinkSync(target, link, "junction");
    return this;
  }

  start(command: string, ...args: string[]) {
    // The compiled programs that `clearset run` keeps go into the project, and are removed with it.
    return start(command, args, { cwd: this.root, env: { ...process.env, ...QUIET, TMPDIR: this.root } });
  }

  node(...args: string[]) {
    return this.start(process.execPath, ...args).done;
  }

  clearset(...args: string[]) {
    return this.node(cli, ...args);
  }
}

/** Small, so that tests spend no time on the DOM's types. */
export const tsconfig = (options: object = {}, rest: object = {}) => ({
  compilerOptions: { strict: true, target: "es2022", lib: ["es2022"], types: [], skipLibCheck: true, ...options },
  ...rest,
});
