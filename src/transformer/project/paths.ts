import { existsSync, readFileSync, realpathSync } from "node:fs";
import { basename, dirname, posix, resolve } from "node:path";
import { fileURLToPath } from "node:url";

/** One spelling for each of the ways that build tools write a Windows path. Other paths are left as they are. */
export function uniformSpelling(path: string): string {
  return path
    .replaceAll("\\", "/")
    .replace(/^\/\/\?\/UNC\//, "//")
    .replace(/^(?:\/\/\?\/|\/)?([a-z]):\//i, (_, drive: string) => `${drive.toUpperCase()}:/`);
}

/** The name by which the compiler knows a file: absolute, with forward slashes and no symbolic links. */
export function canonicalPath(path: string): string {
  const absolute = resolve(uniformSpelling(path));
  try {
    return uniformSpelling(realpathSync.native(absolute));
  } catch {
    const folder = dirname(absolute);
    return folder === absolute ? uniformSpelling(folder) : posix.join(canonicalPath(folder), basename(absolute));
  }
}

/** The folder of this package. */
export const packageRoot = canonicalPath(fileURLToPath(new URL("../../..", import.meta.url)));

export const isDeclaration = (path: string): boolean => /\.d\.(?:[cm]?ts|[^./]+\.ts)$/.test(path);
export const isTypeScript = (path: string): boolean => /\.(?:[cm]?ts|tsx)$/.test(path) && !isDeclaration(path);
export const isInstalled = (path: string): boolean => path.includes("/node_modules/");
export const isBuiltHere = (path: string): boolean => uniformSpelling(path).startsWith(`${packageRoot}/dist/`);
export const isOwnSpecifier = (specifier: string): boolean => /^clearset(?:\/|$)/.test(specifier);

/** The folders that hold a file, nearest first. */
export function foldersAbove(path: string): string[] {
  const folders: string[] = [];
  for (let end = path.lastIndexOf("/"); end >= 0; end = end === 0 ? -1 : path.lastIndexOf("/", end - 1)) {
    folders.push(path.slice(0, path.indexOf("/") === end ? end + 1 : end));
  }
  return folders;
}

/** The files called `name` in the folders that hold a file, nearest first. */
export function filesAbove(path: string, name: string): string[] {
  return foldersAbove(path)
    .map((folder) => posix.join(folder, name))
    .filter((candidate) => existsSync(candidate));
}

/** TypeScript counts offsets from after a byte order mark. */
export const withoutBom = (text: string): string => (text.startsWith("\uFEFF") ? text.slice(1) : text);

export function readText(path: string): string | undefined {
  return existsSync(path) ? withoutBom(readFileSync(path, "utf8")) : undefined;
}
