// Projects outside the checkout, which get clearset and their tools as a user does.
import { cpSync, existsSync, rmSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { expectApp, printedBy } from "./support/app.ts";
import { checkout, Project, start } from "./support/project.ts";

const FLAGS = ["--prefer-offline", "--no-audit", "--no-fund"];
const COUNTS = { csv: 100_000, json: 100_000, parquet: 100_000, arrow: 100_000, spark: "function" };
const shelf = new Project();
const tarball = shelf.path("clearset-0.1.0.tgz");

async function succeeds(running) {
  const run = await running.done;
  expect(run.status, run.output).toBe(0);
  return run;
}

const install = (app, ...packages) => succeeds(app.start("npm", "install", ...FLAGS, ...packages));
const npx = (app, ...args) => succeeds(app.start("npx", "--no", "--", ...args));
const runs = async (app, file) => expectApp(await app.node("--enable-source-maps", file));

beforeAll(() => succeeds(start("npm", ["pack", "--pack-destination", shelf.root], { cwd: checkout })));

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

test("on TypeScript 5.9, as CommonJS with the old resolution and the old defaults", async () => {
  const app = new Project().copy("app").write({ "package.json": {} });
  app.edit("tsconfig.json", '"nodenext"', '"commonjs", "baseUrl": "."').edit("tsconfig.json", '"rootDir": "src",', "");
  // In this mode, tsc writes CommonJS even into an .mjs file.
  app.write({ "src/squares.ts": app.read("src/squares.mts") }).edit("src/main.ts", "squares.mjs", "squares.js");
  rmSync(app.path("src/squares.mts"));
  await install(app, tarball, "typescript@5.9", "ts-patch@3.3");
  for (const command of [["tspc"], ["clearset", "build"]]) {
    rmSync(app.path("out"), { recursive: true, force: true });
    await npx(app, ...command);
    await runs(app, "out/main.js");
  }
});

test("on TypeScript 7, which checks the project while clearset build and esbuild compile it", async () => {
  const app = new Project().copy("app").copy("configs");
  await install(app, tarball, "typescript@7", "esbuild@0.28");
  await npx(app, "tsc", "--noEmit");
  await npx(app, "clearset", "build");
  await runs(app, "out/main.js");
  await succeeds(app.start(process.execPath, "esbuild.mjs"));
  await runs(app, "built/esbuild.mjs");
});

describe("from a clone that has never been installed or built", () => {
  const clone = new Project();
  beforeAll(async () => {
    // The files as they are now, committed or not.
    const listed = await succeeds(start("git", ["ls-files", "-coz", "--exclude-standard"], { cwd: checkout }));
    const names = listed.stdout.split("\0").filter((name) => name && existsSync(join(checkout, name)));
    for (const name of names) cpSync(join(checkout, name), clone.path(name));
    const author = ["-c", "user.name=test", "-c", "user.email=test@example.invalid", "-c", "commit.gpgsign=false"];
    for (const args of [["init"], ["add", "."], [...author, "commit", "-m", "Copy"]])
      await succeeds(clone.start("git", ...args));
  });

  test.each([
    ["git URL", () => `git+file://${clone.root}`],
    ["path", () => clone.root],
  ])("by %s", async (_, source) => {
    const app = new Project().copy("app");
    await install(app, source());
    expectApp(await npx(app, "clearset", "run", "src/main.ts"));
  });

  test("npm start prints the lambdas, the plan and the result", async () => {
    expect((await succeeds(clone.start("npm", "start"))).stdout).toMatch(/lifted.*FileScan.*\+--/s);
  });
});
