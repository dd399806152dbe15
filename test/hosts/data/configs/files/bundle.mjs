import clearset from "clearset/esbuild";
import { build } from "esbuild";

const format = process.argv[2];
await build({ entryPoints: ["files/main.ts"], outfile: `built/files.${format === "esm" ? "mjs" : "cjs"}`, bundle: true, minify: true, platform: "node", format, plugins: [clearset()] });
