import { setTimeout as sleep } from "node:timers/promises";
import { expect, onTestFinished, test, vi } from "vitest";
import { esbuildOptions, require, rollupOptions, viteOptions, webpackOptions } from "./support/bundlers.ts";
import { checkout, Project, tsconfig } from "./support/project.ts";

const watched = () =>
  new Project({
    "package.json": { type: "module" },
    "tsconfig.json": tsconfig({
      module: "nodenext",
      rootDir: "src",
      outDir: "out",
      plugins: [{ transform: "clearset/tsc" }],
    }),
    "src/far.ts": "export interface Far { before: number }",
    "src/near.ts": 'import type { Far } from "./far.js"; export interface Near { far: Far }',
    "src/helper.ts": "export function big(n: number): boolean { return n > 1111; }",
    "src/source.ts": "export const source = [1];",
    "src/later.ts":
      'import { source } from "./source.js"; export const later = source.filter((awakened) => awakened > 0);',
    "src/main.ts": `import { encoderFor, range } from "clearset";
      import { big } from "./helper.js";
      import type { Near } from "./near.js";
      export { later } from "./later.js";
      export const used = [encoderFor<Near>(), range(0, 9).filter((n) => big(n))];`,
  }).link("clearset", checkout);

/** Makes each edit, and waits for the host's own watcher to bring it into the generated code. */
async function followEdits(app: Project, host: { output(): string | Promise<string>; failures(): number }) {
  // Vite's watcher drops a change that comes within 50 ms of the last one to the same file.
  const until = (check) => vi.waitFor(check, { timeout: 120_000, interval: 30 }).then(() => sleep(200));
  const shows = (pattern) => until(async () => expect(await host.output()).toMatch(pattern));
  await shows(/value: 1111/);
  app.edit("src/far.ts", "before", "renamed");
  await shows(/"renamed"/);
  app.edit("src/helper.ts", "1111", "2222");
  await shows(/value: 2222/);

  app.edit("src/far.ts", "number }", "number;; = }");
  await until(async () => {
    await host.output();
    expect(host.failures()).toBeGreaterThan(0);
  });
  app.write({ "src/far.ts": "export interface Far { mended: number }" });
  await shows(/"mended"/);

  // A file that had nothing to do with clearset now does, with no change of its own.
  app.write({ "src/source.ts": 'import { range } from "clearset"; export const source = range(0, 1);' });
  await shows(/parameters: \[\s*"awakened/);
}

test("esbuild", async () => {
  const app = watched();
  const state = { text: "", failures: 0 };
  const options = {
    ...esbuildOptions(app),
    external: ["clearset"],
    write: false,
    sourcemap: false,
    logLevel: "silent",
  };
  const onEnd = ({ errors, outputFiles }) => {
    state.failures += errors.length;
    state.text = outputFiles[0]?.text ?? "";
  };
  options.plugins.push({ name: "observe", setup: (build) => build.onEnd(onEnd) });
  const context = await require("esbuild").context(options);
  onTestFinished(() => context.dispose());
  await context.watch();
  await followEdits(app, { output: () => state.text, failures: () => state.failures });
});

test("Rollup", async () => {
  const app = watched();
  const state = { text: "", failures: 0 };
  const watcher = require("rollup").watch(rollupOptions(app));
  onTestFinished(() => watcher.close());
  watcher.on("event", ({ code }) => {
    if (code === "ERROR") state.failures++;
    if (code === "BUNDLE_END") state.text = app.read("out/main.js");
  });
  await followEdits(app, { output: () => state.text, failures: () => state.failures });
});

test("Vite's server", async () => {
  const app = watched();
  let failures = 0;
  const settings = { server: { middlewareMode: true, ws: false }, optimizeDeps: { noDiscovery: true } };
  const server = await require("vite").createServer({ ...viteOptions(app), ...settings });
  onTestFinished(() => server.close());
  const code = async (url) => (await server.environments.ssr.transformRequest(url).catch(() => void failures++))?.code;
  const output = async () =>
    `${await code("/src/main.ts")}${await code("/src/later.ts")}${await code("/src/source.ts")}`;
  await vi.waitFor(() => expect(server.watcher.getWatched()[app.path("src")]).toHaveLength(6), { timeout: 120_000 });
  await followEdits(app, { output, failures: () => failures });
});

test("webpack", async () => {
  const app = watched();
  const state = { text: "", failures: 0 };
  const watcher = require("webpack")(webpackOptions(app)).watch({}, (_, stats) => {
    if (stats.hasErrors()) state.failures++;
    state.text = app.read("out/main.cjs");
  });
  onTestFinished(() => new Promise((resolve) => watcher.close(resolve)));
  await followEdits(app, { output: () => state.text, failures: () => state.failures });
});

test("tsc", async () => {
  const app = watched();
  const { child, printed } = app.start(process.execPath, require.resolve("ts-patch/bin/tspc.js"), "--watch");
  onTestFinished(() => void child.kill());
  const isIdle = () => printed.stdout.trimEnd().endsWith("Watching for file changes.");
  await followEdits(app, {
    output: () => (isIdle() ? app.read("out/main.js") + app.read("out/later.js") : ""),
    failures: () => printed.stdout.split("error TS").length - 1,
  });
});
