// Which files of a folder or a glob are read, and in what order. The rules are the same on a disk and in a bucket.
import picomatch from "picomatch";
import type { FormatName } from "../../plan/source.ts";

/** The first is the one that we write. */
export const EXTENSIONS: Record<FormatName, readonly string[]> = {
  csv: [".csv", ".tsv", ".psv", ".txt"],
  json: [".json", ".jsonl", ".ndjson", ".txt"],
  parquet: [".parquet", ".parq", ".pq"],
  arrow: [".arrow", ".arrows", ".feather", ".ipc"],
};

const NEVER_DATA = [".md", ".crc", ".tmp", ".html", ".pdf", ".png", ".jpg", ".xlsx", ".yaml", ".yml", ".ini", ".db"];

export const TABLE_LOGS = ["_delta_log", ".hoodie"];

/** `glob` names all of the table's files, but for their extension. */
export const tableError = (path: string, glob: string): Error =>
  new Error(
    `${path} is a Delta Lake or Hudi table, whose folder also holds rows that were changed or deleted. ` +
      `Export it first, or read every file with a glob, such as ${glob}.parquet.`,
  );

/** In lower case, with its dot, and from before any `.gz`. */
export const extensionOf = (name: string): string =>
  /[^/\\](\.[^./\\]*)$/.exec(name.toLowerCase().replace(/\.gz$/, ""))?.[1] ?? "";

/** As in Spark: `_SUCCESS`, `_temporary`, checksums and our own unfinished files. */
export function isHidden(name: string): boolean {
  return name.startsWith(".") || (name.startsWith("_") && !name.includes("="));
}

/** A file with an unknown extension is read, so that data is never left out in silence. */
function isSomethingElse(name: string, format: FormatName): boolean {
  const extension = extensionOf(name);
  if (/^(readme|license)(\.txt)?$/i.test(name)) return true;
  if (EXTENSIONS[format].includes(extension)) return false;
  return NEVER_DATA.includes(extension) || Object.values(EXTENSIONS).some((known) => known.includes(extension));
}

/** Sorts by path, name by name. Numbers sort by value, so that `part-2` comes before `part-10`, whatever the locale. */
export function byName<Entry>(entries: readonly Entry[], namesOf: (entry: Entry) => readonly string[]): Entry[] {
  const key = (name: string) => `${name.replace(/\d+/g, (digits) => digits.padStart(20, "0"))}\0${name}\0`;
  return entries
    .map((entry) => ({ entry, key: namesOf(entry).map(key).join("") }))
    .sort((a, b) => (a.key < b.key ? -1 : 1))
    .map(({ entry }) => entry);
}

/** Decides on an entry by its names below the root: take all its data, look inside it, or leave it. */
export type Choice = (names: readonly string[], isFolder: boolean) => "take" | "enter" | "leave";

export function dataFiles(format: FormatName): Choice {
  return (names, isFolder) => {
    const name = names[names.length - 1];
    return isHidden(name) || (!isFolder && isSomethingElse(name, format)) ? "leave" : "take";
  };
}

export const hasGlob = (name: string): boolean => /[*?[{]/.test(name);

export function globChoice(glob: string, format: FormatName): Choice {
  // To picomatch these would be parts of a regular expression, but people have them in names.
  const matches = picomatch(glob.replace(/[()|+]/g, "[$&]"), { dot: true, posix: true, nonegate: true });
  const depth = glob.includes("**") ? Infinity : glob.split("/").length;
  const namesHidden = /(^|[/{,])[._]/.test(glob);
  const namesExtension = !glob.endsWith("*");
  return (names, isFolder) => {
    const name = names[names.length - 1];
    if (isHidden(name) && !namesHidden) return "leave";
    if (!matches(names.join("/"))) return isFolder && names.length < depth ? "enter" : "leave";
    return isFolder || namesExtension || !isSomethingElse(name, format) ? "take" : "leave";
  };
}
