import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";

export const root = fileURLToPath(new URL("..", import.meta.url));

// npm hands its flags down to scripts, and these would send an install elsewhere or call it off.
const INHERITED = /^npm_config_(?:global|location|prefix|local_prefix|dry_run|omit|workspaces?|install_links)$/i;

/** Runs npm in a folder. What it prints goes to stderr, since `npm pack --json` shares our stdout. */
export function npm(args, cwd) {
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !INHERITED.test(name)));
  const flags = ["--prefer-offline", "--no-audit", "--no-fund"];
  execFileSync("npm", [...args, ...flags], { cwd, env, stdio: ["ignore", 2, 2], shell: process.platform === "win32" });
}
