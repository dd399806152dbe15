import { nodeResolve } from "@rollup/plugin-node-resolve";
import typescript from "@rollup/plugin-typescript";
import clearset from "clearset/rollup";

export default { input: "src/main.ts", output: { dir: "out", sourcemap: true }, plugins: [clearset(), typescript(), nodeResolve()] };
