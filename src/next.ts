export { default, type Options } from "./transformer/hosts/next.ts";
