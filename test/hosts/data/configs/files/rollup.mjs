import { nodeResolve } from "@rollup/plugin-node-resolve";
import clearset from "clearset/rollup";
import { transform } from "esbuild";

const strip = { name: "strip", transform: (code, id) => (id.endsWith(".ts") ? transform(code, { loader: "ts", sourcemap: true }) : null) };

export default { input: "files/main.ts", output: { dir: "files/out" }, plugins: [nodeResolve(), clearset(), strip] };
