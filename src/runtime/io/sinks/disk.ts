import {
  accessSync,
  closeSync,
  constants,
  fstatSync,
  fsyncSync,
  ftruncateSync,
  openSync,
  readdirSync,
  realpathSync,
  renameSync,
  rmdirSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { chmod, mkdir, open } from "node:fs/promises";
import { basename, dirname, join, resolve, sep } from "node:path";
import { openDisk } from "../bytes/disk.ts";
import { ScratchFile } from "../bytes/scratch.ts";
import { statOf } from "../files/find.ts";
import { asideName } from "../files/markers.ts";
import { eachAtOnce } from "../waiting.ts";
import { copySynced, withTemporaryPath, writeAtomically, writing } from "./atomic-write.ts";
import { type Destination, existsError, type NewPart, type Staged } from "./destination.ts";
import type { Chunks } from "./file-bytes.ts";

const FILES_AT_ONCE = 16;

/** Runs synchronous steps, between which nothing else in this process happens. */
const writingNow = (path: string, steps: () => void): Promise<void> => writing(path, (async () => steps())());

/** A link counts as a file, so that nothing behind one is removed. */
function filesBelow(folder: string, prefix = ""): string[] {
  return readdirSync(folder, { withFileTypes: true }).flatMap((entry) =>
    entry.isDirectory() ? filesBelow(join(folder, entry.name), `${prefix}${entry.name}/`) : prefix + entry.name,
  );
}

/** The rows wait in a scratch file until the query has ended, and a write that fails is cut off again. */
async function append(path: string, chunks: Chunks, signal?: AbortSignal): Promise<void> {
  const scratch = new ScratchFile(`the new rows of ${path}`);
  try {
    const starts: number[] = [];
    for await (const chunk of chunks) starts.push(scratch.append(chunk));
    signal?.throwIfAborted();
    await writingNow(path, () => {
      const file = openSync(path, constants.O_WRONLY | constants.O_APPEND);
      const { size } = fstatSync(file);
      try {
        for (const [index, start] of starts.entries()) {
          writeFileSync(file, scratch.read(start, (starts[index + 1] ?? scratch.size) - start));
        }
        fsyncSync(file);
      } catch (error) {
        ftruncateSync(file, size);
        throw error;
      } finally {
        closeSync(file);
      }
    });
  } finally {
    scratch.close();
  }
}

/** Not a mount point or the working folder, and only where its parent may be changed. */
function canBeRenamed(folder: string): boolean {
  const stats = statOf(folder);
  if (stats === undefined) return true;
  try {
    accessSync(dirname(folder), constants.W_OK);
    return statOf(dirname(folder))?.dev === stats.dev && !(process.cwd() + sep).startsWith(folder + sep);
  } catch {
    return false;
  }
}

/** The folder behind any links. If a write was killed while it had the folder aside, this puts it back. */
function realFolder(path: string): string {
  const aside = join(dirname(resolve(path)), asideName(basename(resolve(path))));
  if (!statOf(path) && statOf(aside)) renameSync(aside, path);
  return statOf(path) ? realpathSync(path) : resolve(path);
}

async function swapIn(staging: string, folder: string, replaces: boolean, name: string): Promise<void> {
  const old = replaces ? statOf(folder) : undefined;
  const aside = join(dirname(folder), asideName(basename(folder)));
  if (old) await chmod(staging, old.mode).catch(() => {});
  await writingNow(name, () => {
    if (!old) return renameSync(staging, folder);
    accessSync(folder, constants.W_OK);
    rmSync(aside, { recursive: true, force: true });
    renameSync(folder, aside);
    try {
      renameSync(staging, folder);
    } catch (error) {
      renameSync(aside, folder);
      throw error;
    }
    // There it is removed as the staging folder would have been.
    renameSync(aside, staging);
  }).catch((error) => {
    throw !replaces && (error.code === "ENOTEMPTY" || error.code === "EEXIST") ? existsError(name) : error;
  });
}

export function diskDestination(name: string, signal?: AbortSignal): Destination {
  async function stage(parts: readonly NewPart[], commit: (staged: Staged) => Promise<void>): Promise<void> {
    const folder = realFolder(name);
    const isBeside = canBeRenamed(folder);
    await writing(name, mkdir(dirname(folder), { recursive: true }));
    await withTemporaryPath(isBeside ? dirname(folder) : folder, async (staging) => {
      await eachAtOnce(parts, FILES_AT_ONCE, async ({ path, chunks }) => {
        await writing(name, mkdir(dirname(join(staging, path)), { recursive: true }));
        // Where case does not count, two values can have one folder. The second file is then an error.
        const file = await writing(name, open(join(staging, path), "wx"));
        await copySynced(name, file, chunks(), signal).finally(() => file.close());
      });
      signal?.throwIfAborted();
      const publish = (): Promise<void> =>
        eachAtOnce(parts, FILES_AT_ONCE, async ({ path }) => {
          await writing(name, mkdir(dirname(join(folder, path)), { recursive: true }));
          await writingNow(name, () => renameSync(join(staging, path), join(folder, path)));
        });
      await commit({ publish, swap: isBeside ? (replaces) => swapIn(staging, folder, replaces, name) : undefined });
    });
  }

  function removeWithEmptyFolders(path: string): void {
    rmSync(join(name, path), { force: true });
    try {
      for (let folder = dirname(path); folder !== "."; folder = dirname(folder)) rmdirSync(join(name, folder));
    } catch {
      // It still holds something.
    }
  }

  return {
    name,
    async kind() {
      const stats = statOf(realFolder(name));
      return stats === undefined ? "nothing" : stats.isDirectory() ? "folder" : stats.isFile() ? "file" : "device";
    },
    writeFile: (chunks, replaces) => writeAtomically(name, chunks, signal, replaces),
    async appendToFile(more) {
      const old = openDisk(name);
      await append(name, await more(old).finally(old.close), signal);
    },
    list: async () => (statOf(name) ? filesBelow(name) : []),
    stage,
    put: (path, text) => writeAtomically(join(name, path), [Buffer.from(text)]),
    remove: (paths) => writingNow(name, () => paths.forEach(removeWithEmptyFolders)),
  };
}
