import { existsSync, renameSync, rmSync, statSync } from "node:fs";
import { expect, onTestFinished, test, vi } from "vitest";
import { checkout, cli, Project, tsconfig } from "./support/project.ts";

const project = (files = {}) =>
  new Project({
    "package.json": { type: "module" },
    "tsconfig.json": tsconfig({ module: "nodenext", rootDir: "src", outDir: "out" }, { include: ["src"] }),
    "src/console.d.ts": "declare const console: { log(...values: unknown[]): void };",
    "src/row.ts": "export interface Row { first: number }",
    "src/rule.ts": "export function keeps(n: number): boolean { return n < 3; }",
    "src/main.ts": `import { encoderFor, range } from "clearset";
      import type { Row } from "./row.js";
      import { keeps } from "./rule.js";
      console.log(encoderFor<Row>().schema.fields[0].name, await range(0, 9).filter((n) => keeps(n)).count());`,
    ...files,
  }).link("clearset", checkout);

/** Starts the command. `prints` waits for a text among what it has printed since the last such wait. */
function watching(app, ...args) {
  const running = app.start(process.execPath, cli, ...args);
  onTestFinished(() => void running.child.kill());
  async function prints(pattern) {
    await vi.waitFor(() => expect(running.printed.output).toMatch(pattern), { timeout: 60_000, interval: 20 });
    running.printed.output = "";
  }
  return { ...running, prints };
}

test("run follows types and helpers, and outlives errors, a missing file and an editor's way of saving", async () => {
  const app = project();
  const { prints } = watching(app, "run", "--watch", "src/main.ts");
  await prints(/first 3\n.*ended\. Watching/s);
  app.edit("src/row.ts", "first", "second");
  await prints("second 3");
  for (const limit of [4, 5]) {
    app.write({ "draft.txt": `export function keeps(n: number) { return n < ${limit}; }` });
    renameSync(app.path("draft.txt"), app.path("src/rule.ts"));
    await prints(`second ${limit}`);
  }
  app.edit("src/row.ts", "number", "symbol");
  await prints(/main\.ts\(4,\d+\): error CS1.*failed \(status 1\)/s);
  rmSync(app.path("src/row.ts"));
  await prints(/error CS1.*failed/s);
  app.write({ "src/row.ts": "export interface Row { third: string }" });
  await prints("third 5");
  rmSync(app.path("src/main.ts"));
  await prints("there is no file");
  app.write({ "src/main.ts": 'console.log("back");' });
  await prints("back");
});

test("run stops the program before it starts another and as it ends, and follows a Worker's source", async () => {
  const app = project({
    "src/main.ts": `import { Worker } from "node:worker_threads";
      process.on("SIGTERM", () => { console.log("stopped"); process.exit(); });
      setInterval(() => {}, 1000);
      new Worker(new URL("./job.ts", import.meta.url), { workerData: process.argv.slice(2).join() });`,
    "src/job.ts": 'import { workerData } from "node:worker_threads"; console.log("old", workerData as string);',
  });
  const { prints, child, done } = watching(app, "run", "-w", "src/main.ts", "--watch", "mine");
  await prints("old --watch,mine");
  app.edit("src/job.ts", "old", "new");
  await prints(/stopped.*new --watch,mine/s);
  child.kill("SIGTERM");
  expect(await done).toMatchObject({ status: 143, output: "stopped\n" });
});

test("build emits again what an edit changes, takes in new files, and reports errors as they come and go", async () => {
  const app = project();
  const { prints } = watching(app, "build", "--watch");
  await prints("found 0 errors");
  const written = statSync(app.path("out/row.js")).mtimeMs;
  app.edit("src/rule.ts", "n < 3", "n < 7");
  await prints("found 0 errors");
  expect((await app.node("out/main.js")).output).toBe("first 7\n");
  expect(statSync(app.path("out/row.js")).mtimeMs).toBe(written);

  app.edit("src/rule.ts", "n: number", "n: string");
  await prints(/main\.ts\(4,\d+\): error TS2345.*found 2 errors/s);
  app.edit("src/rule.ts", "n: string", "n: number");
  await prints("found 0 errors");
  app.write({ "src/new/extra.ts": "export const extra: string = 1;" });
  await prints(/extra\.ts\(1,14\): error TS2322.*found 1 error\./s);
  rmSync(app.path("src/new"), { recursive: true });
  await prints("found 0 errors");
});

test("check says why a lambda stopped lifting, follows the tsconfig, and writes nothing", async () => {
  const app = project();
  const { prints } = watching(app, "check", "--watch");
  await prints(/1 lifted.*found 0 errors/s);
  app.edit("src/rule.ts", "n < 3", "n < Math.random()");
  await prints(/note CS205.*0 lifted.*found 0 errors/s);
  app.edit("tsconfig.json", '"strict":true', '"strict":true,,');
  await prints(/tsconfig\.json.*error TS1136/s);
  app.edit("tsconfig.json", ",,", "");
  await prints("found 0 errors");
  expect(existsSync(app.path("out"))).toBe(false);
});
