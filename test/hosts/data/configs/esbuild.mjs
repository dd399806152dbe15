import clearset from "clearset/esbuild";
import { build } from "esbuild";

await build({ entryPoints: ["src/main.ts"], outfile: "built/esbuild.mjs", bundle: true, platform: "node", format: "esm", sourcemap: true, plugins: [clearset({ strict: true })] });
