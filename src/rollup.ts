export { default, type Options } from "./transformer/hosts/rollup.ts";
