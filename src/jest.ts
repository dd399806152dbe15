export { default, type Options } from "./transformer/hosts/jest.ts";
