import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { inputFile } from "./files.ts";

const GENERATOR = "tpchgen-cli==4.0.0";

/** The folder of TPC-H's eight Parquet files. Python is needed once, to install their generator. */
export async function tpchFolder(scale: number): Promise<string> {
  return inputFile(`tpch-${scale}`, async (folder) => {
    const tools = await inputFile("tpchgen", (path) =>
      execFileSync("python3", ["-m", "pip", "install", "--quiet", "--target", path, GENERATOR], { stdio: "inherit" }),
    );
    execFileSync(join(tools, "bin", "tpchgen-cli"), ["parquet", "-s", `${scale}`, "--output-dir", folder]);
  });
}
