export { default, type Options } from "./transformer/hosts/rspack.ts";
