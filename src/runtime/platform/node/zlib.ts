import type { ZlibOptions } from "node:zlib";

const zlib = () => process.getBuiltinModule("node:zlib");

export const gzipSync = (input: Uint8Array): Uint8Array => zlib().gzipSync(input);
export const gunzipSync = (input: Uint8Array, options: ZlibOptions): Uint8Array => zlib().gunzipSync(input, options);
