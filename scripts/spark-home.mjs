// Installs the pinned pyspark, which holds Spark's jars, once for each user. Its extras bring pyarrow, for the executors.
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, mkdtempSync, readdirSync, renameSync, rmSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";

export const SPARK_VERSION = "4.3.0";
export const OLDEST_SPARK = "4.0.1";

const cache = join(process.env.XDG_CACHE_HOME || join(homedir(), ".cache"), "clearset");
const environmentOf = (version) => join(cache, `pyspark-${version}-arrow`);

const pythonOf = (folder) => join(folder, "bin", "python");

function run(command, args) {
  try {
    execFileSync(command, args, { stdio: ["ignore", 2, 2] });
  } catch (cause) {
    const needs = "It needs python3 with the venv module, and 2 GB of disk.";
    throw new Error(`Could not install pyspark into ${cache}. ${needs}`, { cause });
  }
}

/** The environment gets its name only when it is whole, so a killed or concurrent install does no harm. */
function install(version) {
  const environment = environmentOf(version);
  console.error(`Installing pyspark ${version} into ${environment}`);
  mkdirSync(cache, { recursive: true });
  const staging = mkdtempSync(`${environment}.partial-`);
  try {
    run("python3", ["-m", "venv", staging]);
    const options = ["--quiet", "--no-cache-dir", "--no-compile", "--disable-pip-version-check"];
    run(pythonOf(staging), ["-m", "pip", "install", ...options, `pyspark[connect]==${version}`]);
    renameSync(staging, environment);
  } catch (error) {
    if (!existsSync(environment)) throw error;
  } finally {
    rmSync(staging, { recursive: true, force: true });
  }
}

/** The folder that holds Spark's `bin` and `jars`. Installs it first if needed. */
export function sparkHome(version = SPARK_VERSION) {
  const environment = environmentOf(version);
  if (!existsSync(environment)) install(version);
  const lib = join(environment, "lib");
  return join(lib, readdirSync(lib)[0], "site-packages", "pyspark");
}

/** A Python that can import pyspark. */
export function sparkPython(version = SPARK_VERSION) {
  sparkHome(version);
  return pythonOf(environmentOf(version));
}
