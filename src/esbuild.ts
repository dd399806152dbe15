export { default, type Options } from "./transformer/hosts/esbuild.ts";
