export { default, type Options } from "./transformer/hosts/vite.ts";
