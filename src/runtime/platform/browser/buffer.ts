// With the file's name, no bundler takes the package for Node's own module.
import { Buffer as PortableBuffer } from "buffer/index.js";

export { isUtf8 } from "../../io/formats/columnar/bytes.ts";

export const isAscii = (bytes: Uint8Array): boolean => bytes.every((byte) => byte < 0x80);

export const Buffer = /* @__PURE__ */ Object.assign(PortableBuffer, {
  copyBytesFrom: (bytes: Uint8Array, start = 0, length = bytes.length) =>
    PortableBuffer.from(bytes.subarray(start, start + length)),
});
