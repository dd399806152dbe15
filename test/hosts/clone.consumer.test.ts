import { cpSync, existsSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { expectApp } from "./support/app.ts";
import { install, npx, succeeds } from "./support/consumer.ts";
import { checkout, Project, start } from "./support/project.ts";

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
