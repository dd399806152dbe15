export { default, type Options } from "./transformer/hosts/webpack.ts";
