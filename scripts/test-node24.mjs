// Runs the runtime's tests, and those of the Node loader, on Node 24 as the npm registry has it.
import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import { npm, root } from "./npm.mjs";

// The package `node` only fetches one of these, with an install script.
const platform = { win32: "win", darwin: process.arch === "arm64" ? "bin-darwin" : "darwin" }[process.platform];
const name = `node-${platform ?? process.platform}-${process.arch}`;
const folder = join(root, ".cache", "node24");
const node = join(folder, "node_modules", name, "bin", process.platform === "win32" ? "node.exe" : "node");
if (!existsSync(node)) {
  mkdirSync(folder, { recursive: true });
  npm(["install", "--no-save", "--prefix", folder, `${name}@24`], folder);
}

const env = { ...process.env, PATH: dirname(node) + delimiter + process.env.PATH };
function vitest(...args) {
  const command = [join(root, "node_modules/vitest/vitest.mjs"), "run", ...args];
  return spawnSync(node, command, { cwd: root, env, stdio: "inherit" }).status ?? 1;
}

// What these test is the same on every version of Node: the compiler's output, plans, types and docs.
const SKIPPED = [
  "{api,lambdas,hosts,optimizer,spark,windows}/**",
  "**/{compiled,types,layers,docs,proof,join-planning.typed}.test.ts",
];
spawnSync(node, ["--version"], { stdio: "inherit" });
process.exitCode =
  vitest(...SKIPPED.flatMap((glob) => ["--exclude", `test/${glob}`]), ...process.argv.slice(2)) ||
  vitest("--config", "test/hosts/slow.config.ts", "run.consumer.");
