// Installs what test/servers needs: SeaweedFS and PostgreSQL from conda-forge, and a SQLite driver that must be compiled.
import { execFile } from "node:child_process";
import { existsSync, mkdirSync, statSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { npm, root } from "./npm.mjs";

// Not in the home folder: PostgreSQL refuses to run as root, and another user could not reach root's home.
const home = join(tmpdir(), `clearset-servers-${process.getuid()}`);
const environment = join(home, "environment");

export const programOf = (name) => join(environment, "bin", name);

async function installServers() {
  mkdirSync(home, { recursive: true });
  if (statSync(home).uid !== process.getuid()) throw new Error(`${home} belongs to another user. Set TMPDIR.`);
  const stamp = join(home, "installed");
  if (existsSync(stamp)) return;
  const args = ["create", "-y", "-q", "-p", environment, "--override-channels", "-c", "conda-forge"];
  await promisify(execFile)("micromamba", [...args, "seaweedfs", "postgresql"]).catch((cause) => {
    throw new Error(`Could not install SeaweedFS and PostgreSQL into ${environment}. It needs micromamba.`, { cause });
  });
  writeFileSync(stamp, "");
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const servers = installServers();
  const suite = join(root, "test", "servers");
  if (!existsSync(join(suite, "node_modules/better-sqlite3/build/Release/better_sqlite3.node"))) {
    // Optimizing SQLite would take most of this suite's time.
    Object.assign(process.env, { JOBS: "max", CFLAGS: "-O0", CXXFLAGS: "-O0" });
    npm(["ci"], suite);
  }
  await servers;
}
