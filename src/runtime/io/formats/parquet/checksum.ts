import { nodeZlib } from "../columnar/bytes.ts";

const POLYNOMIAL = 0xedb88320;

let table: Int32Array | undefined;

function remainder(byte: number): number {
  let value = byte;
  for (let bit = 0; bit < 8; bit++) value = (value >>> 1) ^ (value & 1 ? POLYNOMIAL : 0);
  return value;
}

/** For browsers, which have none of their own. */
export function portableCrc32(bytes: Uint8Array): number {
  table ??= Int32Array.from({ length: 256 }, (_, byte) => remainder(byte));
  let crc = -1;
  for (let at = 0; at < bytes.length; at++) crc = (crc >>> 8) ^ table[(crc ^ bytes[at]) & 255];
  return ~crc;
}

/** A page's checksum, with a sign as in its header. */
export const crc32 = (bytes: Uint8Array): number => (nodeZlib()?.crc32(bytes) ?? portableCrc32(bytes)) | 0;
