// The build points the formats' `node:zlib` and `minizlib` at this pair, in the modules that bundlers take.
export { default } from "node:zlib";
export { Gunzip } from "minizlib";
