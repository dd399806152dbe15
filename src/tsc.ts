export { default, type Options } from "./transformer/hosts/tsc.ts";
