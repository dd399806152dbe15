// Installs and builds whatever is missing or out of date, so that every npm script works on a fresh clone.
// It must run with nothing installed. `--force` always builds, and `--no-build` only installs.
import { createHash } from "node:crypto";
import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { npm, root } from "./npm.mjs";

const readJson = (path) => JSON.parse(readFileSync(join(root, path), "utf8"));

function isInstalled() {
  const { dependencies, devDependencies } = readJson("package.json");
  const { packages } = readJson("package-lock.json");
  return Object.keys({ ...dependencies, ...devDependencies }).every((name) => {
    const manifest = `node_modules/${name}/package.json`;
    return existsSync(join(root, manifest)) && readJson(manifest).version === packages[`node_modules/${name}`]?.version;
  });
}

function fingerprint() {
  const sources = ["src", "scripts"].flatMap((folder) =>
    readdirSync(join(root, folder), { recursive: true }).map((name) => join(folder, name)),
  );
  const hash = createHash("sha256");
  for (const path of [...sources.sort(), "package.json", "package-lock.json", "tsconfig.json"]) {
    if (path.startsWith(join("src", "generated")) || !statSync(join(root, path)).isFile()) continue;
    hash.update(path).update(readFileSync(join(root, path)));
  }
  return hash.digest("hex");
}

if (!isInstalled()) npm(["install", "--no-save", "--include=dev", "--ignore-scripts"], root);

if (!process.argv.includes("--no-build")) {
  const stamp = join(root, "dist", ".fingerprint");
  const wanted = fingerprint();
  const isBuilt =
    existsSync(stamp) && existsSync(join(root, "src", "generated")) && readFileSync(stamp, "utf8") === wanted;
  if (!isBuilt || process.argv.includes("--force")) {
    await import("./generate.mjs");
    await import("./build.mjs");
    writeFileSync(stamp, wanted);
  }
}
