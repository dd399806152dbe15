// The bundlers that the checkout itself does not install, and the older versions of those that it does.
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { printedBy } from "./support/app.ts";
import { succeeds } from "./support/consumer.ts";
import {
  BAD_ROW,
  expectProbe,
  followEdits,
  GLANCE,
  SUMMARY,
  withBadRow,
  withToolchains,
} from "./support/toolchains.ts";

const project = withToolchains(
  ...["@rspack/core@2", "@rspack/cli@2", "rolldown@1", "tsup@8", "tsdown@0.21", "typescript@6.0"],
  ...["webpack@5", "thread-loader@4", "esbuild-loader@4", "ts-loader@9", "vite5@npm:vite@5", "rollup3@npm:rollup@3"],
);

const runs = async (app, file) => expectProbe(printedBy(await app.node("--enable-source-maps", file)));
const until = (check) => vi.waitFor(check, { timeout: 120_000, interval: 300 });
const GLANCES = 'import { glance } from "./probe.ts"; glance().then((found) => console.log(JSON.stringify(found)));';

const packConfig = (plugins, use, entry = "main") => `{
  mode: "production",
  target: "node",
  devtool: "source-map",
  optimization: { minimize: false },
  entry: "./src/${entry}.ts",
  output: { path: import.meta.dirname + "/out", filename: "main.cjs", chunkFilename: "[id].cjs" },
  module: { rules: [{ test: /\\.ts$/, use: ${JSON.stringify(use)} }] },
  plugins: [${plugins}],
}`;

const rspack = (...args) => ({
  "rspack.config.js": `import clearset from "clearset/rspack"; export default ${packConfig(...args)};`,
});
const SWC = { loader: "builtin:swc-loader", options: { jsc: { parser: { syntax: "typescript" }, target: "es2022" } } };
const tsLoader = (options = {}) => ({
  loader: "ts-loader",
  options: {
    ...options,
    compilerOptions: {
      sourceMap: true,
      noEmit: false,
      rewriteRelativeImportExtensions: false,
      allowImportingTsExtensions: false,
      rootDir: ".",
    },
    ignoreDiagnostics: [5097],
  },
});

describe.each([
  ["Rspack", rspack("clearset()", SWC), ["rspack", "build"], "out/main.cjs"],
  ["Rspack with ts-loader", rspack("clearset()", tsLoader()), ["rspack", "build"], "out/main.cjs"],
  [
    "Rolldown",
    {
      "rolldown.config.js": `import clearset from "clearset/rolldown";
        export default { input: "src/main.ts", platform: "node", output: { dir: "out", sourcemap: true }, plugins: [clearset()] };`,
    },
    ["rolldown", "-c"],
    "out/main.js",
  ],
  [
    "tsdown",
    {
      "tsdown.config.js": `import clearset from "clearset/rolldown";
        export default { entry: "src/main.ts", outDir: "out", sourcemap: true, deps: { neverBundle: [/^clearset/] }, plugins: [clearset()] };`,
    },
    ["tsdown"],
    "out/main.mjs",
  ],
  [
    "tsup",
    {
      "tsup.config.js": `import clearset from "clearset/esbuild";
        export default { entry: ["src/main.ts"], format: "esm", outDir: "out", sourcemap: true, external: ["clearset"], esbuildPlugins: [clearset()] };`,
    },
    ["tsup"],
    "out/main.js",
  ],
])("%s", (_, files, command, output) => {
  test("builds, and fails on an error", async () => {
    const app = project(files);
    expect((await succeeds(app.tool(...command))).output).toMatch(SUMMARY);
    await runs(app, output);
    const failed = await withBadRow(app).tool(...command).done;
    expect(failed).toMatchObject({ status: 1, output: expect.stringMatching(BAD_ROW) });
  });
});

test("Rspack's watcher follows edits, and sees a missing file appear", async () => {
  const app = project({ ...rspack("clearset()", SWC, "glance"), "src/glance.ts": GLANCES });
  const { child, printed } = app.tool("rspack", "build", "--watch");
  onTestFinished(() => void child.kill());
  const shows = (expected) => until(async () => expect(printedBy(await app.node("out/main.cjs"))).toEqual(expected));
  await until(() => expect(printed.output).toContain("compiled"));
  await followEdits(app, shows);

  app.write({ "src/row.ts": 'export type { Row } from "./types/later";' });
  await until(() => expect(printed.output).toMatch(/error CS1/));
  app.write({ "src/types/later.ts": "export interface Row { n: number; at: Date }" });
  await shows({ ...GLANCE, fields: "n,at", wanted: 2 });
});

test("without the plugin, the error names the remedy for webpack and Rspack", async () => {
  const app = project(rspack("", SWC));
  await succeeds(app.tool("rspack", "build"));
  expect((await app.node("out/main.cjs")).stderr).toMatch(/needs the clearset compiler.*clearset\/rspack in Rspack/);
});

test.each([
  ["esbuild-loader", { loader: "esbuild-loader", options: { target: "es2022" } }],
  ["ts-loader", tsLoader({ happyPackMode: true })],
])("webpack with thread-loader and %s", async (_, loader) => {
  const app = project({
    "build.js": `import clearset from "clearset/webpack";
      import webpack from "webpack";
      webpack(${packConfig("clearset()", [{ loader: "thread-loader", options: { workers: 1 } }, loader])}, (error, stats) => {
        if (error || stats.hasErrors()) throw error ?? new Error(stats.toString("errors-only"));
      });`,
  });
  await succeeds(app.start(process.execPath, "build.js"));
  await runs(app, "out/main.cjs");
});

test("Rollup 3", async () => {
  const app = project({
    "build.js": `import clearset from "clearset/rollup";
      import { transform } from "esbuild";
      import { rollup } from "rollup3";
      const strip = { name: "strip", transform: (code) => transform(code, { loader: "ts", sourcemap: true }) };
      const bundle = await rollup({ input: "src/main.ts", plugins: [clearset(), strip] });
      await bundle.write({ dir: "out", sourcemap: true });`,
  });
  await succeeds(app.start(process.execPath, "build.js"));
  await runs(app, "out/main.js");
});

test("Vite 5's server follows edits", async () => {
  const app = project({
    "serve.js": `import clearset from "clearset/vite";
      import { createServer } from "vite5";
      const server = await createServer({
        server: { middlewareMode: true, ws: false },
        optimizeDeps: { noDiscovery: true },
        cacheDir: ".vite",
        plugins: [clearset()],
      });
      for (;;) {
        console.log(JSON.stringify(await (await server.ssrLoadModule("/src/probe.ts")).glance()));
        await new Promise((resolve) => setTimeout(resolve, 200));
      }`,
  });
  const { child, printed } = app.start(process.execPath, "serve.js");
  onTestFinished(() => void child.kill());
  const shows = (expected) => until(() => expect(printed.output).toContain(JSON.stringify(expected)));
  await shows(GLANCE);
  await followEdits(app, shows);
  expect(printed.stderr).not.toContain("Error");
});

test("the plugins' types fit Rspack's and Rolldown's", async () => {
  const text = `import type { Configuration } from "@rspack/core";
    import rolldown from "clearset/rolldown";
    import rspack from "clearset/rspack";
    import type { RolldownOptions } from "rolldown";
    ({ plugins: [rspack({ strict: true })] }) satisfies Configuration;
    ({ plugins: [rolldown({ strict: true })] }) satisfies RolldownOptions;`;
  const app = project({ "src/config.mts": text, "src/config.cts": text });
  expect((await app.tool("tsc", "--module", "nodenext").done).output).toBe("");
});
