// npm run bench -- [suite...] [words in a workload's name...] [--rows=N] [--node=FLAG]
import { execSync, spawnSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { availableParallelism, cpus, totalmem } from "node:os";
import { basename, join } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";
import clearset from "../dist/esbuild.js";

const here = fileURLToPath(new URL(".", import.meta.url));
const GROWN_SUITES = ["scans", "queries", "orders"];

function installPeers() {
  const npm = (command) => execSync(`npm ${command}`, { cwd: here, stdio: "inherit" });
  const polars = join(here, "node_modules", "nodejs-polars");
  // Not `ci`, which refuses a lockfile that lacks one of Polars' optional binaries for other platforms.
  if (!existsSync(polars)) npm("install --no-save");
  // Polars' binary asks for Node 22, so npm leaves it out on Node 20, where it runs well.
  const libc = { linux: "-gnu", win32: "-msvc" }[process.platform] ?? "";
  const binary = `-${process.platform}-${process.arch}${libc}`;
  const { version } = JSON.parse(readFileSync(join(polars, "package.json"), "utf8"));
  if (!existsSync(polars + binary)) npm(`install --no-save nodejs-polars${binary}@${version}`);
}

async function compile(suite) {
  const outfile = join(here, ".cache", `${suite}.mjs`);
  const tsconfig = join(here, "tsconfig.json");
  await build({
    entryPoints: [join(here, "suites", `${suite}.ts`)],
    outfile,
    tsconfig,
    bundle: true,
    platform: "node",
    format: "esm",
    conditions: ["clearset-source"],
    external: Object.keys(JSON.parse(readFileSync(join(here, "package.json"), "utf8")).dependencies).concat("esbuild"),
    banner: {
      js: 'import { createRequire as requireFrom } from "node:module"; const require = requireFrom(import.meta.url);',
    },
    plugins: [clearset({ tsconfig })],
  });
  return outfile;
}

const args = process.argv.slice(2);
const known = readdirSync(join(here, "suites")).map((file) => basename(file, ".ts"));
const named = args.filter((arg) => known.includes(arg));
const nodeFlags = args.filter((arg) => arg.startsWith("--node=")).map((arg) => arg.slice("--node=".length));
const passed = args.filter((arg) => !named.includes(arg) && !arg.startsWith("--node="));
const runs = (named.length > 0 ? named : known).map((suite) => [suite, ...passed]);
if (args.length === 0) runs.push(...GROWN_SUITES.map((suite) => [suite, "--rows=20000000"]), ["tpch", "--scale=5"]);

installPeers();
console.log(
  `${cpus()[0].model}, ${availableParallelism()} cores, ${Math.round(totalmem() / 2 ** 30)} GiB, Node ${process.version}`,
);
for (const [suite, ...rest] of runs) {
  const file = await compile(suite);
  console.log(`\n== ${[suite, ...rest].join(" ")} ==`);
  // A process each, so that no suite runs beside another's heap.
  const flags = ["--max-old-space-size=8192", "--expose-gc", ...nodeFlags];
  if (spawnSync(process.execPath, [...flags, file, ...rest], { stdio: "inherit" }).status !== 0) process.exitCode = 1;
}
