// A project outside the checkout, which gets clearset and its tools as a user does.
import { cpSync, rmSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { expectApp, printedBy } from "./support/app.ts";
import { install, npx, packed, runs, succeeds } from "./support/consumer.ts";
import { checkout, Project, start } from "./support/project.ts";

const COUNTS = { csv: 100_000, json: 100_000, parquet: 100_000, arrow: 100_000, spark: "function" };
const tarball = packed();

test("publint and arethetypeswrong find nothing", async () => {
  const tool = (name, ...args) => succeeds(start(join(checkout, "node_modules/.bin", name), args, { cwd: checkout }));
  expect((await tool("publint", "run", tarball, "--strict")).status).toBe(0);
  expect((await tool("attw", tarball)).stdout).toContain("No problems found");
});

describe("from the tarball, on TypeScript 6", () => {
  const app = new Project().copy("app").copy("configs");
  const tools = ["typescript@6.0", "ts-patch@3.3", "esbuild@0.28", "vite@8", "vitest@4", "webpack@5", "ts-loader@9"];
  const rollup = ["rollup@4", "@rollup/plugin-typescript@12", "@rollup/plugin-node-resolve@16", "tslib@2"];
  beforeAll(() => install(app, tarball, "@types/node@20", ...tools, ...rollup));

  test.each([
    ["esbuild", ["node", "esbuild.mjs"], "built/esbuild.mjs"],
    ["Vite", ["vite", "build"], "built/vite/main.js"],
    ["Rollup", ["rollup", "-c"], "out/main.js"],
    ["webpack", ["node", "webpack.cjs"], "out/main.cjs"],
    ["tsc", ["tspc"], "out/main.js"],
  ])("%s", async (_, [command, ...args], output) => {
    rmSync(app.path("out"), { recursive: true, force: true });
    await (command === "node" ? succeeds(app.start(process.execPath, ...args)) : npx(app, command, ...args));
    await runs(app, output);
  });

  test("Vitest", async () => {
    expect((await npx(app, "vitest", "run")).output).toContain("1 passed");
  });

  test("clearset run and clearset/register", async () => {
    expectApp(await npx(app, "clearset", "run", "src/main.ts"));
    expectApp(await app.node("--import", "clearset/register", "src/main.ts"));
  });

  test("the plugins' types fit their hosts', in both kinds of module", async () => {
    expect((await npx(app, "tsc", "-p", "typed")).output).toBe("");
  });

  test.each(["esm", "cjs"])("a %s bundle reads and writes every format with no node_modules", async (format) => {
    await succeeds(app.start(process.execPath, "files/bundle.mjs", format));
    const name = format === "esm" ? "files.mjs" : "files.cjs";
    const elsewhere = new Project({ [name]: app.read(`built/${name}`) });
    expect(printedBy(await elsewhere.node(name))).toEqual(COUNTS);
  });

  test("so does Rollup's, with no plugin for CommonJS", async () => {
    await npx(app, "rollup", "-c", "files/rollup.mjs");
    const elsewhere = new Project({ "package.json": { type: "module" } });
    cpSync(app.path("files/out"), elsewhere.root, { recursive: true });
    expect(printedBy(await elsewhere.node("main.js"))).toEqual(COUNTS);
  });

  test("plain JavaScript can require it, and shares one runtime with import", async () => {
    app.write({
      "plain.cjs": `const { range, Dataset } = require("clearset");
        Promise.all([range(0, 5).filter((n) => n > 1).count(), import("clearset")])
          .then(([count, imported]) => console.log(JSON.stringify([count, imported.Dataset === Dataset])));`,
    });
    expect(await app.node("plain.cjs")).toMatchObject({ output: "[3,true]\n" });
  });
});
