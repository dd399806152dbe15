import { join } from "node:path";
import { build } from "esbuild";
import { expect, test } from "vitest";
import { checkout } from "./support/project.ts";

// Vite only warns of one, but webpack and Rspack fail the build, even where the import would never be run.
test("nothing that a browser bundle can reach imports one of Node's modules", async () => {
  const entryPoints = ["index.js", "internal.js"].map((name) => join(checkout, "dist", name));
  const options = { entryPoints, bundle: true, format: "esm", outdir: "unused", write: false, logLevel: "silent" };
  const { errors } = await build({ ...options, platform: "browser" }).catch((failure) => failure);
  expect(errors.map(({ location, text }) => `${location.file}: ${text}`)).toEqual([]);
});
