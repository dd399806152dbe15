import { readdirSync, readFileSync, realpathSync, type Stats, statSync } from "node:fs";
import { basename, dirname, join, resolve, sep } from "node:path";
import { fileURLToPath } from "node:url";
import type { FormatName } from "../../plan/source.ts";
import { byName, type Choice, dataFiles, globChoice, hasGlob, TABLE_LOGS, tableError } from "./choice.ts";
import { asideName, isMarker, markedPaths } from "./markers.ts";
import type { Placed } from "./partition-values.ts";

export interface FoundFile extends Placed {
  readonly size: number;
}

/** A path or a file URL, as a path. */
export function localPath(path: string | URL): string {
  if (typeof path !== "string" && !(path instanceof URL)) {
    throw new TypeError(`Expected a path or a file URL, but got ${path === null ? "null" : typeof path}.`);
  }
  const text = String(path);
  if (text === "") throw new Error("Expected a path, but got an empty string.");
  if (/^file:/i.test(text)) return fileURLToPath(text);
  return text;
}

export function statOf(path: string): Stats | undefined {
  try {
    return statSync(path);
  } catch (error) {
    if (["ENOENT", "ENOTDIR", "ELOOP", "EINVAL", "ENAMETOOLONG"].includes((error as NodeJS.ErrnoException).code ?? ""))
      return undefined;
    throw error;
  }
}

function* walk(
  folder: string,
  folders: readonly string[],
  choose: Choice,
  takeAll: Choice,
  ancestors: readonly string[] = [],
  marked = new Set<string>(),
): Iterable<FoundFile> {
  const real = realpathSync(folder);
  if (ancestors.includes(real)) return;
  const entries = byName(readdirSync(folder, { withFileTypes: true }), ({ name }) => [name]);
  for (const marker of entries.filter(({ name }) => isMarker(name)).map(({ name }) => join(folder, name))) {
    for (const path of markedPaths(readFileSync(marker, "utf8"), marker)) marked.add(join(folder, path));
  }
  for (const entry of entries) {
    const path = join(folder, entry.name);
    const names = [...folders, entry.name];
    const isFolder = entry.isSymbolicLink() ? !!statOf(path)?.isDirectory() : entry.isDirectory();
    const choice = choose(names, isFolder);
    if (choice === "leave" || marked.has(path)) continue;
    if (isFolder) yield* walk(path, names, choice === "take" ? takeAll : choose, takeAll, [...ancestors, real], marked);
    else if (choice === "take") yield { path, size: statSync(path).size, folders };
  }
}

/** A path's folder and the glob below it, if it has one. A folder that exists is no glob, whatever its name. */
function splitGlob(path: string): { base: string; glob: string } | undefined {
  const names = path.replaceAll(sep, "/").replace(/\/+$/, "").split("/");
  const pathOf = (count: number) => (count === 0 ? "." : `${names.slice(0, count).join("/")}/`);
  const first = names.findIndex((name, index) => hasGlob(name) && !statOf(pathOf(index + 1)));
  return first < 0 ? undefined : { base: pathOf(first), glob: names.slice(first).join("/") };
}

function globFiles({ base, glob }: { base: string; glob: string }, format: FormatName): FoundFile[] {
  return statOf(base)?.isDirectory() ? [...walk(base, [], globChoice(glob, format), dataFiles(format))] : [];
}

/** Jobs leave empty files for their empty partitions. */
const withoutEmpty = (files: FoundFile[]): FoundFile[] => files.filter((file) => file.size > 0);

function filesAt(path: string, format: FormatName): FoundFile[] {
  const stats = statOf(path);
  if (stats?.isFile()) return [{ path, size: stats.size, folders: [] }];
  if (stats?.isDirectory()) {
    if (TABLE_LOGS.some((name) => statOf(join(path, name)))) throw tableError(path, join(path, "**", "*"));
    const files = [...walk(path, [], dataFiles(format), dataFiles(format))];
    if (files.length > 0 || statOf(join(path, "_SUCCESS"))) return withoutEmpty(files);
    throw new Error(`The folder ${path} has no ${format} files. Check the path and the format.`);
  }
  if (stats)
    throw new Error(`${path} is a pipe or a device, which cannot be read in parts. Pass a stream of it instead.`);

  const aside = join(dirname(path), asideName(basename(path)));
  if (statOf(aside)) return filesAt(aside, format);
  const pattern = splitGlob(path);
  const files = pattern ? globFiles(pattern, format) : [];
  if (files.length > 0) return withoutEmpty(files);
  const looked = resolve(path) === path ? "" : ` (looked in ${process.cwd()})`;
  const problem = pattern ? `No file matches ${path}` : `No such file or folder: ${path}`;
  throw Object.assign(new Error(`${problem}${looked}.`), { code: "ENOENT", path });
}

/** The files that some paths, folders and globs name, in row order. A name that exists is never taken for a glob. */
export function findFiles(paths: readonly (string | URL)[], format: FormatName): FoundFile[] {
  return paths.flatMap((path) => filesAt(localPath(path), format));
}
