import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { root } from "./npm.mjs";

/** The licence of each package that an esbuild bundle holds a copy of, since it must travel with the copy. */
export function licencesOf(metafile) {
  const [{ inputs }] = Object.values(metafile.outputs);
  const copied = Object.keys(inputs).flatMap((file) => file.match(/^.*node_modules\/(?:@[^/]+\/)?[^/]+/) ?? []);
  const notices = [...new Set(copied)].sort().map((folder) => {
    const licence = readdirSync(join(root, folder)).find((name) => /^licen[cs]e/i.test(name));
    return `== ${folder.split("node_modules/").at(-1)} ==\n\n${readFileSync(join(root, folder, licence), "utf8")}`;
  });
  if (Object.keys(inputs).some((file) => file.endsWith("generated/zstd.ts"))) {
    notices.push(`== Zstandard ==\n\n${readFileSync(join(root, "scripts/zstd-licence.txt"), "utf8")}`);
  }
  return notices.join("\n");
}
