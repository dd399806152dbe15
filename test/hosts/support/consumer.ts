import { readFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect } from "vitest";
import { expectApp } from "./app.ts";
import { checkout, Project, start } from "./project.ts";

export async function succeeds(running) {
  const run = await running.done;
  expect(run.status, run.output).toBe(0);
  return run;
}

export const install = (app, ...packages) =>
  succeeds(app.start("npm", "install", "--prefer-offline", "--no-audit", "--no-fund", ...packages));
export const npx = (app, ...args) => succeeds(app.start("npx", "--no", "--", ...args));
export const runs = async (app, file) => expectApp(await app.node("--enable-source-maps", file));

/** The path of this checkout's tarball, which is packed before the file's tests run. */
export function packed() {
  const shelf = new Project();
  beforeAll(() => succeeds(start("npm", ["pack", "--pack-destination", shelf.root], { cwd: checkout })));
  const { name, version } = JSON.parse(readFileSync(join(checkout, "package.json"), "utf8"));
  return shelf.path(`${name}-${version}.tgz`);
}
