// Makes sure of a Chromium for the browser tests. Only in CI, as root, does it install one.
import { execFileSync } from "node:child_process";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { fileURLToPath } from "node:url";

export function findChromium() {
  const names = ["chromium", "chromium-browser", "google-chrome"];
  const onPath = process.env.PATH.split(delimiter).flatMap((folder) => names.map((name) => join(folder, name)));
  return process.env.CHROMIUM || onPath.find((path) => existsSync(path));
}

if (process.argv[1] === fileURLToPath(import.meta.url) && !findChromium()) {
  if (process.env.CI && process.getuid?.() === 0) {
    const options = { stdio: "inherit", env: { ...process.env, DEBIAN_FRONTEND: "noninteractive" } };
    execFileSync("apt-get", ["update", "-qq"], options);
    execFileSync("apt-get", ["install", "-y", "-qq", "--no-install-recommends", "chromium"], options);
  } else {
    console.error(
      "The browser tests need Chromium. Install it (apt-get install chromium), or set CHROMIUM to its path.",
    );
    process.exitCode = 1;
  }
}
