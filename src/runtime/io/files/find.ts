import { type Dirent, readdirSync, realpathSync, type Stats, statSync } from "node:fs";
import { extname, join, resolve, sep } from "node:path";
import { fileURLToPath } from "node:url";
import picomatch from "picomatch";
import type { FormatName } from "../../plan/source.ts";

export interface FoundFile {
  readonly path: string;
  readonly size: number;
  /** The folders between the one that the user named and the file. */
  readonly folders: readonly string[];
}

const EXTENSIONS: Record<FormatName, readonly string[]> = {
  csv: [".csv", ".tsv", ".psv", ".txt"],
  json: [".json", ".jsonl", ".ndjson", ".txt"],
  parquet: [".parquet", ".parq", ".pq"],
  arrow: [".arrow", ".arrows", ".feather", ".ipc"],
};

const NEVER_DATA = [".md", ".crc", ".tmp", ".html", ".pdf", ".png", ".jpg", ".xlsx", ".yaml", ".yml", ".ini", ".db"];

const TABLE_LOGS = ["_delta_log", ".hoodie"];

/** A path or a file URL, as a path. */
export function localPath(path: string | URL): string {
  if (typeof path !== "string" && !(path instanceof URL)) {
    throw new TypeError(`Expected a path or a file URL, but got ${path === null ? "null" : typeof path}.`);
  }
  const text = String(path);
  if (text === "") throw new Error("Expected a path, but got an empty string.");
  if (/^file:/i.test(text)) return fileURLToPath(text);
  const scheme = /^([a-z][a-z0-9+.-]+):\/\//i.exec(text)?.[1];
  if (scheme)
    throw new Error(`Only local files can be read and written, not ${scheme}:// addresses. Use a local copy.`);
  return text;
}

/** As in Spark: `_SUCCESS`, `_temporary`, checksums and our own unfinished files. */
function isHidden(name: string): boolean {
  return name.startsWith(".") || (name.startsWith("_") && !name.includes("="));
}

/** A file with an unknown extension is read, so that data is never left out in silence. */
function isSomethingElse(name: string, format: FormatName): boolean {
  const extension = extname(name.toLowerCase().replace(/\.gz$/, ""));
  if (/^(readme|license)(\.txt)?$/i.test(name)) return true;
  if (EXTENSIONS[format].includes(extension)) return false;
  return NEVER_DATA.includes(extension) || Object.values(EXTENSIONS).some((known) => known.includes(extension));
}

/** Numbers sort by value, so that `part-2` comes before `part-10`, whatever the locale. */
function sortedEntries(folder: string): Dirent[] {
  const key = ({ name }: Dirent) => `${name.replace(/\d+/g, (digits) => digits.padStart(20, "0"))}\0${name}`;
  return readdirSync(folder, { withFileTypes: true })
    .map((entry) => ({ entry, key: key(entry) }))
    .sort((a, b) => (a.key < b.key ? -1 : 1))
    .map(({ entry }) => entry);
}

function statOf(path: string): Stats | undefined {
  try {
    return statSync(path);
  } catch (error) {
    if (["ENOENT", "ENOTDIR", "ELOOP", "EINVAL"].includes((error as NodeJS.ErrnoException).code ?? ""))
      return undefined;
    throw error;
  }
}

/** Decides on an entry by its names below the root: take all its data, look inside it, or leave it. */
type Choice = (names: readonly string[], isFolder: boolean) => "take" | "enter" | "leave";

function* walk(
  folder: string,
  folders: readonly string[],
  choose: Choice,
  takeAll: Choice,
  ancestors: readonly string[] = [],
): Iterable<FoundFile> {
  const real = realpathSync(folder);
  if (ancestors.includes(real)) return;
  for (const entry of sortedEntries(folder)) {
    const path = join(folder, entry.name);
    const names = [...folders, entry.name];
    const isFolder = entry.isSymbolicLink() ? !!statOf(path)?.isDirectory() : entry.isDirectory();
    const choice = choose(names, isFolder);
    if (choice === "leave") continue;
    if (isFolder) yield* walk(path, names, choice === "take" ? takeAll : choose, takeAll, [...ancestors, real]);
    else if (choice === "take") yield { path, size: statSync(path).size, folders };
  }
}

function dataFiles(format: FormatName): Choice {
  return (names, isFolder) => {
    const name = names[names.length - 1];
    return isHidden(name) || (!isFolder && isSomethingElse(name, format)) ? "leave" : "take";
  };
}

/** A path's folder and the glob below it, if it has one. A folder that exists is no glob, whatever its name. */
function splitGlob(path: string): { base: string; glob: string } | undefined {
  const names = path.replaceAll(sep, "/").replace(/\/+$/, "").split("/");
  const pathOf = (count: number) => (count === 0 ? "." : `${names.slice(0, count).join("/")}/`);
  const first = names.findIndex((name, index) => /[*?[{]/.test(name) && !statOf(pathOf(index + 1)));
  return first < 0 ? undefined : { base: pathOf(first), glob: names.slice(first).join("/") };
}

function globFiles({ base, glob }: { base: string; glob: string }, format: FormatName): FoundFile[] {
  // To picomatch these would be parts of a regular expression, but people have them in names.
  const matches = picomatch(glob.replace(/[()|+]/g, "[$&]"), { dot: true, posix: true, nonegate: true });
  const depth = glob.includes("**") ? Infinity : glob.split("/").length;
  const namesHidden = /(^|[/{,])[._]/.test(glob);
  const namesExtension = !glob.endsWith("*");
  const choose: Choice = (names, isFolder) => {
    const name = names[names.length - 1];
    if (isHidden(name) && !namesHidden) return "leave";
    if (!matches(names.join("/"))) return isFolder && names.length < depth ? "enter" : "leave";
    return isFolder || namesExtension || !isSomethingElse(name, format) ? "take" : "leave";
  };
  return statOf(base)?.isDirectory() ? [...walk(base, [], choose, dataFiles(format))] : [];
}

/** Jobs leave empty files for their empty partitions. */
const withoutEmpty = (files: FoundFile[]): FoundFile[] => files.filter((file) => file.size > 0);

function filesAt(path: string, format: FormatName): FoundFile[] {
  const stats = statOf(path);
  if (stats?.isFile()) return [{ path, size: stats.size, folders: [] }];
  if (stats?.isDirectory()) {
    if (TABLE_LOGS.some((name) => statOf(join(path, name)))) {
      throw new Error(
        `${path} is a Delta Lake or Hudi table, whose folder also holds rows that were changed or deleted. ` +
          `Export it first, or read every file with a glob, such as ${join(path, "**", "*.parquet")}.`,
      );
    }
    const files = [...walk(path, [], dataFiles(format), dataFiles(format))];
    if (files.length > 0 || statOf(join(path, "_SUCCESS"))) return withoutEmpty(files);
    throw new Error(`The folder ${path} has no ${format} files. Check the path and the format.`);
  }
  if (stats) throw new Error(`${path} is a pipe or a device, which cannot be read in parts. Save it to a file first.`);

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
