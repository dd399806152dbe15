import { cpSync, readdirSync } from "node:fs";
import { describe, expect, test, vi } from "vitest";
import { ANSWERS, expectApp, printedBy, SUMMARY } from "./support/app.ts";
import {
  esbuildOptions,
  require,
  rollupOptions,
  runRollup,
  runWebpack,
  viteOptions,
  webpackOptions,
} from "./support/bundlers.ts";
import { Project } from "./support/project.ts";

const run = (app, file) => app.node("--enable-source-maps", file);
const broken = () => Project.from("app").edit("src/model/address.ts", "zip: Int", "zip: Int; onMove?: () => void");
const REASON = /CS1\d\d: .*address\.onMove/s;

describe("esbuild", () => {
  const { build } = require("esbuild");

  test.each(["esm", "cjs"])("a minified %s bundle runs with no node_modules beside it", async (format) => {
    const app = Project.from("app");
    const printed = vi.spyOn(console, "error").mockImplementation(() => {});
    const outfile = format === "esm" ? "out/main.mjs" : "out/main.cjs";
    const { warnings } = await build({ ...esbuildOptions(app), format, outfile, minify: true });
    expect(warnings).toEqual([]);
    expect(printed.mock.calls).toEqual([[`clearset: ${SUMMARY}`]]);
    printed.mockRestore();
    const elsewhere = new Project();
    cpSync(app.path("out"), elsewhere.path("out"), { recursive: true });
    expectApp(await run(elsewhere, outfile));
  });

  test("errors have esbuild's own location", async () => {
    const failure = await build({ ...esbuildOptions(broken()), logLevel: "silent" }).catch((error) => error);
    const error = failure.errors.find(({ location }) => location.file === "src/people.ts" && location.line === 9);
    expect(error.text).toMatch(REASON);
    expect(error.location.lineText.slice(error.location.column)).toMatch(/^table/);
  });
});

describe("Vite", () => {
  const { build } = require("vite");

  test("builds", async () => {
    const app = Project.from("app");
    await build(viteOptions(app));
    expectApp(await run(app, "out/main.js"));
  });

  test("transforms a Web Worker, which is a build of its own", async () => {
    const app = Project.from("app", {
      "index.html": '<script type="module" src="/src/page.ts"></script>',
      "src/page.ts": 'new Worker(new URL("./counter.ts", import.meta.url), { type: "module" });',
      "src/counter.ts": `import { adults } from "./queries.js";
        Promise.all([adults.collect(), adults.explain()]).then((both) => console.log(JSON.stringify(both)));`,
    });
    await build({ ...viteOptions(app), build: { outDir: "out" } });
    const worker = readdirSync(app.path("out/assets")).find((name) => name.startsWith("counter"));
    const [rows, plan] = printedBy(await app.node(`out/assets/${worker}`));
    expect(rows).toEqual(ANSWERS.adults);
    expect(plan).not.toContain("DeserializeToObject");
  });

  test("fails on an error", async () => {
    await expect(build(viteOptions(broken()))).rejects.toThrow(REASON);
  });
});

describe("Rollup", () => {
  test("runs ahead of a plugin that is listed before it", async () => {
    const app = Project.from("app");
    const logs = [];
    await runRollup({ ...rollupOptions(app), onLog: (_, log) => logs.push(log.message) });
    expect(logs).toEqual([`[plugin clearset] ${SUMMARY}`]);
    expectApp(await run(app, "out/main.js"));
  });

  test("works beside @rollup/plugin-typescript, which reads the disk", async () => {
    const app = Project.from("app");
    const typescript = require("@rollup/plugin-typescript")({
      tsconfig: app.path("tsconfig.json"),
      importHelpers: false,
    });
    await runRollup(rollupOptions(app, {}, typescript));
    expectApp(await run(app, "out/main.js"));
  });

  test("transforms the text that an earlier plugin left", async () => {
    const app = Project.from("app");
    const handler = (code) => `// added\n${code.replace("n * n", "n * n * n")}`;
    const options = rollupOptions(app);
    options.plugins.unshift({ name: "earlier", transform: { order: "pre", handler } });
    await runRollup(options);
    expect(printedBy(await app.node("out/main.js")).answers).toEqual({ ...ANSWERS, squares: [1, 8, 27] });
  });

  test("errors have Rollup's own location", async () => {
    const error = await runRollup(rollupOptions(broken())).catch((thrown) => thrown);
    expect(error.message).toMatch(REASON);
    expect(error).toMatchObject({ plugin: "clearset", loc: { file: expect.stringMatching(/\.ts$/) } });
  });
});

describe("webpack", () => {
  test.each(["esbuild-loader", "ts-loader"])("builds with %s", async (loader) => {
    const app = Project.from("app");
    const stats = await runWebpack(webpackOptions(app, {}, loader));
    expect(stats.toString("errors-warnings")).not.toMatch(/ERROR|WARNING/);
    expectApp(await run(app, "out/main.cjs"));
  });

  test("fails on an error", async () => {
    const stats = await runWebpack(webpackOptions(broken()));
    expect(stats.hasErrors()).toBe(true);
    expect(stats.toString("errors-only")).toMatch(/people\.ts\(9,23\): error CS1\d\d: .*address\.onMove/s);
  });
});
