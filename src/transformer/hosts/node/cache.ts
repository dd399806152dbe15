import { createHash } from "node:crypto";
import { lstatSync, mkdirSync, readdirSync, readFileSync, renameSync, statSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { CompileRequest, CompileResponse } from "./protocol.ts";

/** Changes when a file does, or when a folder gains or loses a source file. Empty for what does not exist. */
export function signatureOf(path: string): string {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (!stats) return "";
  if (!stats.isDirectory()) return `${stats.ino} ${stats.size} ${stats.mtimeMs} ${stats.ctimeMs}`;
  const everything = path.endsWith("/@types");
  return `/${readdirSync(path).filter((name) => everything || /\.(?:[cm]?ts|tsx)$/.test(name))}`;
}

function cacheFile(request: CompileRequest): string {
  const user = process.getuid?.();
  const folder = join(tmpdir(), `clearset-cache-${user ?? "user"}`);
  mkdirSync(folder, { recursive: true, mode: 0o700 });
  // What is in it gets run, and the temporary folder is open to all.
  const { uid, mode } = lstatSync(folder);
  if (user !== undefined && (uid !== user || (mode & 0o077) !== 0)) throw new Error(`${folder} is not private`);
  const key = JSON.stringify([request, import.meta.url, process.version]);
  return join(folder, `${createHash("sha256").update(key).digest("hex")}.json`);
}

export function readCache(request: CompileRequest): CompileResponse | undefined {
  try {
    const response: CompileResponse = JSON.parse(readFileSync(cacheFile(request), "utf8"));
    return response.inputs?.every(([path, signature]) => signatureOf(path) === signature) ? response : undefined;
  } catch {
    return undefined;
  }
}

export function writeCache(request: CompileRequest, response: CompileResponse): void {
  if (!response.inputs) return;
  try {
    const file = cacheFile(request);
    writeFileSync(`${file}.${process.pid}`, JSON.stringify(response));
    renameSync(`${file}.${process.pid}`, file);
  } catch {
    // With no cache, the next run only starts more slowly.
  }
}
