import type { WriteMode } from "../../plan/file-options.ts";
import type { Outgoing } from "../../plan/sink.ts";
import type { FileSpec } from "../../plan/source.ts";
import { structType } from "../../schema/build.ts";
import type { Field } from "../../schema/types.ts";
import { quoted } from "../bad-row.ts";
import { EXTENSIONS, extensionOf, isHidden, TABLE_LOGS } from "../files/choice.ts";
import { isMarker, markerName, markerText } from "../files/markers.ts";
import { folderKeys, partitionsOf } from "../files/partition-values.ts";
import { type Destination, existsError, type NewPart, type Staged } from "./destination.ts";
import { assembled, isGzipped } from "./file-bytes.ts";
import { HeldPieces } from "./held-pieces.ts";
import { folderOf } from "./partition-names.ts";
import { piecesOf } from "./pieces.ts";

/** What writers and file managers leave beside the data. */
const BOOKKEEPING =
  /(?:^|\/)(?:_SUCCESS|_(?:common_)?metadata|_(?:started|committed)_\w+|\.DS_Store|\.[^/]*\.crc)$|(?:^|\/)(?:_temporary\/|\.clearset-)/;

export interface FolderWrite {
  readonly file: FileSpec;
  readonly keys: readonly Field[];
  readonly mode: WriteMode;
}

const isData = (path: string): boolean => !path.split("/").some(isHidden);
const placed = (path: string) => ({ path, folders: path.split("/").slice(0, -1) });

/** A text file could be anything, so it is not taken for a part. */
const isPartOf = (path: string, { format }: FileSpec): boolean =>
  isData(path) && extensionOf(path) !== ".txt" && EXTENSIONS[format].includes(extensionOf(path));

/** Whether the folder holds only what a write of parts leaves, and so was meant to be replaced as one. */
export const holdsOnlyParts = (paths: readonly string[]): boolean =>
  paths.includes("_SUCCESS") ||
  (paths.some(isData) && paths.filter(isData).every((path) => /(?:^|\/)part-[^/]*$/.test(path)));

function checkRemovable(paths: readonly string[], file: FileSpec, name: string): void {
  const other = paths.find((path) => !isPartOf(path, file) && !BOOKKEEPING.test(path) && !isMarker(path));
  if (other === undefined) return;
  throw new Error(
    `Cannot replace ${name}: it holds ${quoted(other)}, which is not a ${file.format} file. Move that away, or write ` +
      "to another folder.",
  );
}

/** A folder that gains parts must stay one that can be read. */
function checkJoinable(paths: readonly string[], { file, keys }: FolderWrite, name: string): void {
  const refuse = (reason: string): never => {
    throw new Error(`Cannot add to ${name}: ${reason}.`);
  };
  if (paths.some((path) => TABLE_LOGS.includes(path.split("/")[0]))) refuse("it is a Delta Lake or Hudi table");
  const parts = paths.filter((path) => isPartOf(path, file));
  const formats = Object.keys(EXTENSIONS) as FileSpec["format"][];
  const foreign = paths.find((path) => formats.some((format) => isPartOf(path, { ...file, format })));
  if (parts.length === 0 && foreign) refuse(`it holds ${quoted(foreign)}, and no ${file.format} files`);
  const wanted = JSON.stringify(keys.map((key) => key.name));
  for (const path of parts) {
    const found = JSON.stringify(folderKeys(placed(path)));
    if (found !== wanted) refuse(`${quoted(path)} is partitioned by ${found}, but partitionBy is ${wanted}`);
  }
}

/** The files in these partitions, however their writer spelled the values. */
function filesIn(folders: readonly string[], paths: readonly string[], { file, keys }: FolderWrite): string[] {
  const [type, replaced] = [structType(keys), new Set(folders)];
  const parts = paths.filter((path) => isPartOf(path, file));
  const values = partitionsOf(parts.map(placed), type);
  const isReplaced = (index: number): boolean => replaced.has(folderOf(type, (name) => values[index].get(name)));
  const homeOf = (path: string): string => path.split("/", keys.length).join("/");
  const homes = new Set(parts.filter((_, index) => isReplaced(index)).map(homeOf));
  return paths.filter((path) => homes.has(homeOf(path)));
}

/** Numbered after those that are there, so that rows are read in the order of their writing. */
function partName(paths: readonly string[], file: FileSpec, writeId: string): string {
  const numberOf = (path: string): number => Number(/(?:^|\/)part-(\d{1,15})\b[^/]*$/.exec(path)?.[1] ?? -1);
  const next = paths.reduce((last, path) => Math.max(last, numberOf(path)), -1) + 1;
  const extension = file.format === "csv" && file.options.delimiter === "\t" ? ".tsv" : EXTENSIONS[file.format][0];
  return `part-${String(next).padStart(5, "0")}-${writeId}${extension}${isGzipped(file) ? ".gz" : ""}`;
}

/** Adds some files and removes others, so that our reader sees the folder as it was before or as it is after. */
async function exchange(to: Destination, staged: Staged, added: string[], removed: string[], marker: string) {
  if (added.length <= 1 && removed.length === 0) return staged.publish();
  try {
    await to.put(marker, markerText(added));
    await staged.publish();
    await to.put(marker, markerText(removed));
  } catch (error) {
    // A step that failed may still have happened. If undoing fails too, the marker keeps the new files hidden.
    const undo = async (): Promise<void> => {
      await to.put(marker, markerText(added));
      await to.remove(added);
      await to.remove([marker]);
    };
    await undo().catch(() => {});
    throw error;
  }
  try {
    // An older marker may hide files that are still there.
    await to.remove(removed.filter((path) => !isMarker(path)));
    await to.remove([...removed.filter(isMarker), marker]);
  } catch (cause) {
    const problem = `${to.name} has its new rows, but some old files could not be removed. ${marker} lists them.`;
    throw new Error(`${problem} ${(cause as Error).message}`, { cause });
  }
}

export async function writeFolder(to: Destination, write: FolderWrite, rows: Outgoing): Promise<void> {
  const { file, keys, mode } = write;
  const pieces = await piecesOf({ file, keys: keys.length > 0 ? structType(keys) : undefined }, rows);
  const old = await to.list();
  const isWhole = mode === "replace" || mode === "error";
  if (mode === "error" && old.length > 0) throw existsError(to.name);
  if (isWhole) checkRemovable(old, file, to.name);
  else checkJoinable(old, write, to.name);
  // A name is never used twice, so a read that began on the old parts cannot go on with new ones.
  const writeId = crypto.randomUUID().replaceAll("-", "").slice(0, 12);
  const name = partName(isWhole ? [] : old, file, writeId);
  const held = new HeldPieces();
  try {
    let parts: NewPart[] = [{ path: name, chunks: () => assembled(file, pieces) }];
    if (keys.length > 0) {
      for await (const some of pieces) for (const piece of some) held.add(piece);
      parts = held.folders.map((folder) => ({ path: folder + name, chunks: () => assembled(file, held.take(folder)) }));
    }
    // As in Spark, this tells a result with no rows from a wrong path.
    if (parts.length === 0 && (isWhole || old.length === 0))
      parts = [{ path: "_SUCCESS", chunks: async function* () {} }];
    const added = parts.map(({ path }) => path);
    const replaced = isWhole ? old : mode === "append" ? [] : filesIn(held.folders, old, write);
    const removed = replaced.filter((path) => path !== parts[0]?.path);
    checkRemovable(removed, file, to.name);
    await to.stage(parts, async (staged) => {
      if (!isWhole || !staged.swap) return exchange(to, staged, added, removed, markerName(writeId));
      // The folder goes with all that it holds by now.
      if (mode === "replace") checkRemovable(await to.list(), file, to.name);
      await staged.swap(mode === "replace");
    });
  } finally {
    held.close();
  }
}
