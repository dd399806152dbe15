// Build time on a generated project, the size of bundles, and how long a whole process takes.
import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { gzipSync } from "node:zlib";
import { type BuildOptions, build, context } from "esbuild";
import { generatedProject, SMALL_PROGRAMS } from "../data/project.ts";
import { compare, isSelected, report } from "../harness.ts";

// The plugin and the runtime are the built ones, as a user has them.
const load = createRequire(import.meta.url);
const checkout = dirname(dirname(load.resolve("../../dist/esbuild.js")));
const clearset = load(join(checkout, "dist/esbuild.cjs"));
const root = mkdtempSync(join(tmpdir(), "clearset-bench-"));
process.on("exit", () => rmSync(root, { recursive: true, force: true }));

function write(files: Record<string, string>): void {
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(root, name)), { recursive: true });
    writeFileSync(join(root, name), text);
  }
}

// Where this is set, every Node process first reads a file of certificates, which would flatter each ratio.
const env = { ...process.env, NODE_EXTRA_CA_CERTS: undefined };
const node = (...args: string[]) =>
  execFileSync(process.execPath, args, { cwd: root, env, encoding: "utf8", stdio: "pipe" });
const untold = (run: () => unknown) => ({ run, answer: () => true });

const project = generatedProject();
write({ ...project, ...SMALL_PROGRAMS });
mkdirSync(join(root, "node_modules"));
symlinkSync(checkout, join(root, "node_modules/clearset"), "junction");
for (const name of ["esbuild", "@types"]) {
  symlinkSync(join(checkout, "node_modules", name), join(root, "node_modules", name), "junction");
}

const settings = { bundle: true, platform: "node", format: "esm", logLevel: "silent" } as const;
const whole: BuildOptions = { ...settings, entryPoints: ["src/main.ts"], outfile: "out/main.mjs", sourcemap: true };
const tsc = untold(() => node(join(checkout, "node_modules/typescript/bin/tsc"), "--noEmit"));

write({
  "build.mjs": `import clearset from "clearset/esbuild"; import { build } from "esbuild";
    await build({ ...${JSON.stringify(whole)}, plugins: [clearset({ strict: true })] });`,
});
await compare({
  name: "cold build of 500 files, as a whole process",
  contenders: { "esbuild with clearset": untold(() => node("build.mjs")), "tsc --noEmit": tsc },
  targets: [{ atLeast: 1 }],
});

const EDITS = [
  ["rebuild after one edit, to a query", "src/area3/report.ts"],
  ["rebuild after one edit, to a helper that every query inlines", "src/shared.ts"],
];

if (EDITS.some(([name]) => isSelected(name))) {
  const watching = await context({ ...whole, absWorkingDir: root, plugins: [clearset({ strict: true })] });
  let edits = 0;
  const rebuildAfter = (file: string) => ({
    run: () => {
      write({ [file]: project[file].replace("/* edit */ 0", `${7_000_000 + ++edits}`) });
      return watching.rebuild();
    },
    answer: () => readFileSync(join(root, "out/main.mjs"), "utf8").includes(`${7_000_000 + edits}`),
  });
  await watching.rebuild();
  for (const [name, file] of EDITS) {
    await compare({
      name,
      contenders: { "esbuild with clearset": rebuildAfter(file), "tsc --noEmit": tsc },
      targets: [{ atLeast: 5 }],
      runs: 3,
    });
  }
  await watching.dispose();
}

const bundle = (entry: string, options: BuildOptions) =>
  build({ ...settings, absWorkingDir: root, entryPoints: [entry], plugins: [clearset()], ...options });

if (isSelected("bundle size")) {
  console.log("\nbundle size, minified and gzipped");
  for (const [name, entry, platform, atMost] of [
    ["one encoder", "small/encoder.ts", "browser", 10],
    ["an in-memory query", "small/query.ts", "browser", 60],
    ["the same for Node, with the file formats and the worker", "small/query.ts", "node", undefined],
  ] as const) {
    // A page loads a file format only when it uses one.
    const split = platform === "browser" &&
      entry.endsWith("query.ts") && { splitting: true, outdir: "out/page", metafile: true };
    const { outputFiles = [], metafile } = await bundle(entry, { platform, minify: true, write: false, ...split });
    const outputs = Object.entries(metafile?.outputs ?? {});
    const first = new Set(outputs.filter(([, output]) => output.entryPoint === entry).map(([path]) => path));
    for (const path of first) {
      for (const used of metafile?.outputs[path].imports ?? [])
        if (used.kind === "import-statement") first.add(used.path);
    }
    const loaded = outputFiles.filter(({ path }) => !split || [...first].some((name) => path === join(root, name)));
    report(
      name,
      gzipSync(Buffer.concat(loaded.map(({ contents }) => contents))).length / 1000,
      "kB",
      atMost && { atMost },
    );
  }
}

if (isSelected("start-up: a query of 1,000 rows, as a whole process")) {
  await bundle("small/query.ts", { outfile: "out/bundled.mjs" });
  await bundle("small/query.ts", { outdir: "out/split", minify: true, splitting: true });
  await bundle("small/query.ts", { outfile: "out/unbundled.mjs", packages: "external" });
  const answer = node("out/bundled.mjs");
  await compare({
    name: "start-up: a query of 1,000 rows, as a whole process",
    contenders: {
      bundled: () => node("out/bundled.mjs"),
      "minified and split": () => node("out/split/query.js"),
      "not bundled": () => node("out/unbundled.mjs"),
      "clearset run, again": () => node(join(checkout, "dist/cli/main.js"), "run", "small/query.ts"),
      "empty script": { run: () => node("small/empty.mjs"), answer: () => answer },
    },
    targets: [{ atLeast: 0.5, against: ["empty script"] }],
    runs: 21,
  });
}
