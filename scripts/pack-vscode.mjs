// Writes the VS Code extension to the path given, or to editors/vscode/clearset.vsix.
import { execFileSync } from "node:child_process";
import { copyFileSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { build } from "esbuild";
import { licencesOf } from "./licences.mjs";
import { npm, root } from "./npm.mjs";

const folder = join(root, "editors/vscode");
const output = resolve(process.argv[2] ?? join(folder, "clearset.vsix"));

npm(["install", "--no-package-lock", "--include=dev", "--ignore-scripts"], folder);
const { metafile } = await build({
  absWorkingDir: root,
  entryPoints: [join(folder, "extension.js")],
  outfile: join(folder, "dist/extension.js"),
  bundle: true,
  platform: "node",
  external: ["vscode"],
  metafile: true,
});
writeFileSync(join(folder, "dist/third-party-licences.txt"), licencesOf(metafile));
copyFileSync(join(root, "LICENSE"), join(folder, "dist/LICENSE"));

const vsce = join(folder, "node_modules/@vscode/vsce/vsce");
const flags = ["--no-dependencies", "--allow-missing-repository", "--skip-license", "--out", output];
execFileSync(process.execPath, [vsce, "package", ...flags], { cwd: folder, stdio: "inherit" });
