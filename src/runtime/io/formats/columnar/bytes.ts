// What Buffer offers in Node.js, for browsers too.
import { compareRange } from "../../../vector/text.ts";

export const sizeOfAll = (parts: readonly Uint8Array[]): number => parts.reduce((size, part) => size + part.length, 0);

export function concatBytes(
  parts: readonly Uint8Array[],
  joined: Uint8Array = new Uint8Array(sizeOfAll(parts)),
): Uint8Array {
  let at = 0;
  for (const part of parts) {
    joined.set(part, at);
    at += part.length;
  }
  return joined;
}

export function compareBytes(a: Uint8Array, b: Uint8Array): number {
  return Math.sign(compareRange(a, 0, a.length, b));
}

export const hexOf = (bytes: Uint8Array): string =>
  bytes.reduce((text, byte) => text + (byte + 256).toString(16).slice(1), "");

const encoder = /* @__PURE__ */ new TextEncoder();
const decoder = /* @__PURE__ */ new TextDecoder("utf-8", { ignoreBOM: true });
const strictDecoder = /* @__PURE__ */ new TextDecoder("utf-8", { fatal: true });
const native = globalThis.process?.getBuiltinModule?.("node:buffer");

export const utf8Of = (text: string): Uint8Array => encoder.encode(text);
export const utf8Length = (text: string): number => native?.Buffer.byteLength(text) ?? utf8Of(text).length;
export const textOf = (bytes: Uint8Array): string => decoder.decode(bytes);

/** A function that decodes ranges of `bytes`. */
export function textsIn(bytes: Uint8Array): (start: number, end: number) => string {
  const buffer = native?.Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  return (start, end) => (buffer ? buffer.toString("utf8", start, end) : textOf(bytes.subarray(start, end)));
}

export function isUtf8(bytes: Uint8Array): boolean {
  if (native) return native.isUtf8(bytes);
  try {
    strictDecoder.decode(bytes);
    return true;
  } catch {
    return false;
  }
}

export function bytesFromBase64(text: string): Uint8Array<ArrayBuffer> {
  return native?.Buffer.from(text, "base64") ?? Uint8Array.from(atob(text), (character) => character.charCodeAt(0));
}

/** Its Zstandard came with Node 22.15. */
type Zlib = typeof import("node:zlib") & { zstdCompressSync?(input: Uint8Array): Uint8Array };

export const nodeZlib = (): Zlib | undefined => globalThis.process?.getBuiltinModule?.("node:zlib");
