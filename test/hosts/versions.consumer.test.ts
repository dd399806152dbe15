import { rmSync } from "node:fs";
import { test } from "vitest";
import { install, npx, packed, runs, succeeds } from "./support/consumer.ts";
import { Project } from "./support/project.ts";

const tarball = packed();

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
