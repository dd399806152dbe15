// The build points the formats' `Buffer` and `node:buffer` at this pair, in the modules that bundlers take.
export { Buffer, isAscii, isUtf8 } from "node:buffer";
