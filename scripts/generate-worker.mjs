// Writes the worker thread's whole program as one string, which survives any bundler.
import { writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";
import { licencesOf } from "./licences.mjs";
import { root } from "./npm.mjs";

const path = (relative) => fileURLToPath(new URL(`../src/${relative}`, import.meta.url));

const { outputFiles, metafile } = await build({
  absWorkingDir: root,
  entryPoints: [path("runtime/engine/threads/worker.ts")],
  bundle: true,
  write: false,
  platform: "node",
  target: "node20",
  format: "iife",
  conditions: ["clearset-source"],
  minify: true,
  metafile: true,
  legalComments: "none",
});
writeFileSync(
  path("generated/worker.ts"),
  `export const workerSource: string = ${JSON.stringify(outputFiles[0].text)};\n`,
);

writeFileSync(path("generated/third-party-licences.txt"), licencesOf(metafile));
