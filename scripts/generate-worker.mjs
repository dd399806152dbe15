// Writes the worker thread's whole program as one string, which survives any bundler.
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";

const path = (relative) => fileURLToPath(new URL(`../src/${relative}`, import.meta.url));

const { outputFiles, metafile } = await build({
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

// The string is a copy of those packages' code, so their licences must travel with it.
const [{ inputs }] = Object.values(metafile.outputs);
const copied = Object.keys(inputs).flatMap((file) => file.match(/^.*node_modules\/(?:@[^/]+\/)?[^/]+/) ?? []);
const notices = [...new Set(copied)].sort().map((folder) => {
  const licence = readdirSync(folder).find((name) => /^licen[cs]e/i.test(name));
  return `== ${folder.split("node_modules/").at(-1)} ==\n\n${readFileSync(join(folder, licence), "utf8")}`;
});
writeFileSync(path("generated/third-party-licences.txt"), notices.join("\n"));
