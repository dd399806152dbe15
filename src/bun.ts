export { default, type Options } from "./transformer/hosts/bun.ts";
