import { spawnSync } from "node:child_process";
import { createRequire } from "node:module";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";

const tsc = createRequire(import.meta.url).resolve("typescript/bin/tsc");

// Against the published declarations. A line in types/ under @ts-expect-error fails this test if it compiles.
test("the type tests and the examples compile under strict", () => {
  const project = fileURLToPath(new URL("types/tsconfig.json", import.meta.url));
  const { stdout, status } = spawnSync(process.execPath, [tsc, "-p", project], { encoding: "utf8" });
  expect({ stdout, status }).toEqual({ stdout: "", status: 0 });
});
