import type { InputFile, OpenInput } from "../../plan/input.ts";

let opened = 0;

export const newFileId = (): number => ++opened;

export function memoryFile(path: string, bytes: Uint8Array): InputFile {
  return { id: newFileId(), path, size: bytes.length, storage: { parts: [{ start: 0, bytes }] } };
}

/** A file whose bytes are all at hand. */
export function wholeInput(file: InputFile, close = (): void => {}): OpenInput {
  return { file, load: async () => {}, close };
}
