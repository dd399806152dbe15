// Compiled code kept on disk, so that a process whose sources have not changed need not load the compiler.
import { createHash } from "node:crypto";
import { lstatSync, mkdirSync, readdirSync, readFileSync, renameSync, statSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, posix } from "node:path";
import { fileURLToPath } from "node:url";
import { foldersAbove } from "../project/paths.ts";

export interface Cacheable {
  /** The files and folders on which it depends, as they were. Absent where it must not be kept. */
  readonly inputs?: readonly (readonly [path: string, signature: string])[];
}

/** Changes when a file does, or when a folder gains or loses a source file. Empty for what does not exist. */
export function signatureOf(path: string): string {
  try {
    const stats = statSync(path, { throwIfNoEntry: false });
    if (!stats) return "";
    if (!stats.isDirectory()) return `${stats.ino} ${stats.size} ${stats.mtimeMs} ${stats.ctimeMs}`;
    const everything = path.endsWith("/@types");
    return `/${readdirSync(path).filter((name) => everything || /\.(?:[cm]?ts|tsx)$/.test(name))}`;
  } catch {
    // It lies beneath a file, or in a folder that may not be read.
    return "";
  }
}

const LANDMARKS = ["package.json", "tsconfig.json", "node_modules/@types", "node_modules/.package-lock.json"];

/** The places where a new file, an install or another build of clearset would change how these files read. */
export function landmarksOf(files: readonly string[]): string[] {
  const folders = [...new Set(files.map((file) => posix.dirname(file)))];
  const above = [...new Set(folders.flatMap((folder) => foldersAbove(`${folder}/`)))];
  const marks = above.flatMap((folder) => LANDMARKS.map((name) => posix.join(folder, name)));
  return [fileURLToPath(import.meta.url), ...folders, ...marks];
}

export const digest = (value: unknown): string => createHash("sha256").update(JSON.stringify(value)).digest("hex");

function privateFolder(): string {
  const user = process.getuid?.();
  const folder = join(tmpdir(), `clearset-cache-${user ?? "user"}`);
  mkdirSync(folder, { recursive: true, mode: 0o700 });
  // What is in it gets run, and the temporary folder is open to all.
  const { uid, mode } = lstatSync(folder);
  if (user !== undefined && (uid !== user || (mode & 0o077) !== 0)) throw new Error(`${folder} is not private`);
  return folder;
}

const cacheFile = (key: unknown, folder = privateFolder()) =>
  join(folder, `${digest([key, import.meta.url, process.version])}.json`);

export function readCache<Value extends Cacheable>(key: unknown, folder?: string): Value | undefined {
  try {
    const value: Value = JSON.parse(readFileSync(cacheFile(key, folder), "utf8"));
    return value.inputs?.every(([path, signature]) => signatureOf(path) === signature) ? value : undefined;
  } catch {
    return undefined;
  }
}

export function writeCache(key: unknown, value: Cacheable, folder?: string): void {
  if (!value.inputs) return;
  try {
    if (folder !== undefined) mkdirSync(folder, { recursive: true });
    const file = cacheFile(key, folder);
    writeFileSync(`${file}.${process.pid}`, JSON.stringify(value));
    renameSync(`${file}.${process.pid}`, file);
  } catch {
    // With no cache, the next run only starts more slowly.
  }
}
