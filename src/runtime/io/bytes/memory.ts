import { sharedBuffer } from "#platform/memory";
import type { InputFile, OpenInput } from "../../plan/input.ts";

let opened = 0;

export const newFileId = (): number => ++opened;

/** Zeros that all threads can see, so that a split goes to a worker without a copy. */
export const sharedBytes = (length: number): Uint8Array => new Uint8Array(sharedBuffer(length));

export const bytesIn = (data: ArrayBufferView | ArrayBuffer): Uint8Array =>
  ArrayBuffer.isView(data) ? new Uint8Array(data.buffer, data.byteOffset, data.byteLength) : new Uint8Array(data);

export function memoryFile(path: string, bytes: Uint8Array): InputFile {
  return { id: newFileId(), path, size: bytes.length, storage: { parts: [{ start: 0, bytes }] } };
}

/** A file whose bytes are all at hand. */
export function wholeInput(file: InputFile, close = (): void => {}): OpenInput {
  return { file, load: async () => {}, close };
}
