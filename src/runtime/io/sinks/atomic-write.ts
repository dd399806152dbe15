import { randomBytes } from "node:crypto";
import { rmSync, type Stats } from "node:fs";
import {
  access,
  constants,
  type FileHandle,
  link,
  mkdir,
  open,
  readlink,
  realpath,
  rename,
  rm,
  stat,
} from "node:fs/promises";
import { dirname, join, resolve } from "node:path";
import { existsError } from "./destination.ts";

type Pieces = AsyncIterable<Uint8Array> | Iterable<Uint8Array>;

const SYNC_BYTES = 8 << 20;
const LONGEST_WRITE = 1 << 30;

const unfinished = new Set<string>();

function removeUnfinished(): void {
  for (const path of unfinished) rmSync(path, { force: true, recursive: true });
}

/** A name for a file or a folder, which is removed at the end. `process.exit()` runs no `finally`, so on exit too. */
export async function withTemporaryPath(folder: string, use: (path: string) => Promise<void>): Promise<void> {
  // The dot keeps it out of folder reads, ours and Spark's, if the process is killed.
  const path = join(folder, `.clearset-${randomBytes(8).toString("hex")}.tmp`);
  if (unfinished.size === 0) process.on("exit", removeUnfinished);
  unfinished.add(path);
  try {
    await use(path);
  } finally {
    await rm(path, { force: true, recursive: true }).catch(() => {});
    unfinished.delete(path);
    if (unfinished.size === 0) process.off("exit", removeUnfinished);
  }
}

/** Runs a step of writing `path`. Its error names that path, not the temporary one. */
export function writing<T>(path: string, step: Promise<T>): Promise<T> {
  return step.catch((cause: NodeJS.ErrnoException) => {
    const reason = cause.code === "ENOSPC" ? "the disk is full" : cause.message.replace(/, \w+( '.*)?$/, "");
    throw Object.assign(new Error(`Cannot write ${path}: ${reason}.`, { cause }), { code: cause.code });
  });
}

/** `file.writeFile` would go back to the event loop for each half megabyte. */
async function writeWhole(file: FileHandle, piece: Uint8Array): Promise<void> {
  for (let done = 0; done < piece.length; )
    done += (await file.write(piece.subarray(done, done + LONGEST_WRITE))).bytesWritten;
}

/** Each piece is written while the next is being made. */
async function copyPieces(path: string, file: FileHandle, pieces: Pieces, signal?: AbortSignal): Promise<void> {
  let [pending, settled] = [Promise.resolve(), Promise.resolve()];
  try {
    for await (const piece of pieces) {
      await pending;
      signal?.throwIfAborted();
      pending = writing(path, writeWhole(file, piece));
      settled = pending.catch(() => {});
    }
  } finally {
    await settled;
  }
  await pending;
}

/** Gives the pieces, and has the disk start on them early, so that little is left to wait for at the end. */
async function* syncing(path: string, file: FileHandle, pieces: Pieces): AsyncIterable<Uint8Array> {
  let [unsynced, isSyncing, earlier] = [0, false, Promise.resolve()];
  for await (const piece of pieces) {
    yield piece;
    unsynced += piece.length;
    if (unsynced < SYNC_BYTES || isSyncing) continue;
    // The system reports a failed write to one sync only, so each must be heard.
    await earlier;
    [unsynced, isSyncing, earlier] = [0, true, writing(path, file.datasync())];
    const settle = (): void => {
      isSyncing = false;
    };
    earlier.then(settle, settle);
  }
  await earlier;
}

/** Ends once the disk has the pieces. */
export async function copySynced(path: string, file: FileHandle, pieces: Pieces, signal?: AbortSignal): Promise<void> {
  await copyPieces(path, file, syncing(path, file, pieces), signal);
  await writing(path, file.sync());
}

/** Unlike a rename, a link fails if the name is taken. Some file systems have no links. */
async function nameIfFree(temporary: string, target: string, path: string): Promise<void> {
  await link(temporary, target).catch(async (error) => {
    if (error.code === "EEXIST" || (await stat(target).catch(() => undefined))) throw existsError(path);
    await writing(path, rename(temporary, target));
  });
}

/** The file that a write must replace for links to keep pointing at it. */
async function linkTarget(path: string, existing: Stats | undefined): Promise<string> {
  if (existing) return realpath(path);
  const dangling = await readlink(path).catch(() => undefined);
  return dangling === undefined ? path : resolve(dirname(path), dangling);
}

/** Replaces the file at `path` all at once, or not at all. Missing folders are made. */
export async function writeAtomically(
  path: string,
  pieces: Pieces,
  signal?: AbortSignal,
  replaces = true,
): Promise<void> {
  signal?.throwIfAborted();
  const existing = await stat(path).catch(() => undefined);
  if (existing && !existing.isFile()) {
    // A pipe or a device has no old contents, and a rename would destroy it.
    const device = await writing(path, open(path, "w"));
    return copyPieces(path, device, pieces, signal).finally(() => device.close());
  }
  // A rename would replace a read-only file.
  if (existing) await writing(path, access(path, constants.W_OK));
  const target = await linkTarget(path, existing);
  await writing(path, mkdir(dirname(target), { recursive: true }));
  await withTemporaryPath(dirname(target), async (temporary) => {
    const file = await writing(path, open(temporary, "wx", existing?.mode));
    try {
      // Some file systems have no modes.
      if (existing) await file.chmod(existing.mode).catch(() => {});
      await copySynced(path, file, pieces, signal);
    } finally {
      await file.close();
    }
    signal?.throwIfAborted();
    await (replaces ? writing(path, rename(temporary, target)) : nameIfFree(temporary, target, path));
  });
}
