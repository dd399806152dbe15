export { default, type Options } from "./transformer/hosts/rolldown.ts";
