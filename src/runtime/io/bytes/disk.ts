// All threads read a file through one descriptor, so a file that is replaced or deleted is still read whole. One that
// is written in place shows it in its size and times, which are checked after each read.
import type { DiskStorage, DiskVersion, InputFile, OpenInput } from "../../plan/input.ts";
import { tuning } from "../../settings.ts";
import { changedError } from "./errors.ts";
import { memoryFile, newFileId, wholeInput } from "./memory.ts";

const SMALL_FILE_BYTES = 64 << 10;
const SAMPLE_BYTES = 4096;
const LONGEST_READ = 1 << 30;

/** Not imported, since a browser loads this module too. */
const fileSystem = () => process.getBuiltinModule("node:fs");

function readFully(descriptor: number, target: Uint8Array, position: number): number {
  const { readSync } = fileSystem();
  let done = 0;
  for (let count = -1; count !== 0 && done < target.length; done += count) {
    count = readSync(descriptor, target, done, Math.min(target.length - done, LONGEST_READ), position + done);
  }
  return done;
}

/** The first and the last of `size` bytes. */
function sampleOf(descriptor: number, size: number): Uint8Array {
  const length = Math.min(SAMPLE_BYTES, size);
  const sample = new Uint8Array(2 * length);
  readFully(descriptor, sample.subarray(0, length), 0);
  readFully(descriptor, sample.subarray(length), size - length);
  return sample;
}

/** A file may be renamed, or grow as a log does, and still hold the bytes that it had. */
function isUnchanged(descriptor: number, size: number, { modified, touched, sample }: DiskVersion): boolean {
  const now = fileSystem().fstatSync(descriptor);
  const isUnwritten = now.size === size && now.mtimeMs === modified;
  if (isUnwritten && now.ctimeMs === touched) return true;
  return (isUnwritten || now.size > size) && sampleOf(descriptor, size).every((byte, at) => byte === sample[at]);
}

export function readDisk(file: InputFile, storage: DiskStorage, target: Uint8Array, position: number): number {
  const { descriptor, version } = storage;
  const count = readFully(descriptor, target, position);
  if (version && (count < target.length || !isUnchanged(descriptor, file.size, version))) throw changedError(file.path);
  return count;
}

/** The file was there when the read began. */
function openFound(path: string): number {
  try {
    return fileSystem().openSync(path, "r");
  } catch (error) {
    throw (error as NodeJS.ErrnoException).code === "ENOENT" ? changedError(path) : error;
  }
}

/** The file as it is now. A small one is read at once, so that a folder of them holds no descriptors. */
export function openDisk(path: string): OpenInput {
  const { fstatSync, closeSync } = fileSystem();
  const descriptor = openFound(path);
  let isKept = false;
  try {
    const { size, mtimeMs: modified, ctimeMs: touched } = fstatSync(descriptor);
    const storage = { descriptor, version: { modified, touched, sample: sampleOf(descriptor, size) } };
    const file: InputFile = { id: newFileId(), path, size, storage };
    isKept = size > Math.min(SMALL_FILE_BYTES, tuning.splitBytes);
    if (isKept) return wholeInput(file, () => closeSync(descriptor));
    const bytes = new Uint8Array(size);
    readDisk(file, storage, bytes, 0);
    return wholeInput(memoryFile(path, bytes));
  } finally {
    if (!isKept) closeSync(descriptor);
  }
}

/** Each file is open until the next is asked for. */
export function* diskFiles(paths: Iterable<string>): Generator<InputFile> {
  for (const path of paths) {
    const input = openDisk(path);
    try {
      yield input.file;
    } finally {
      input.close();
    }
  }
}
