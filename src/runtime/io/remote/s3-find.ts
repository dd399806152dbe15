import type { FormatName } from "../../plan/source.ts";
import { changedError } from "../bytes/errors.ts";
import { byName, type Choice, dataFiles, globChoice, hasGlob, TABLE_LOGS, tableError } from "../files/choice.ts";
import { isMarker, markedPaths } from "../files/markers.ts";
import type { Located } from "../sources/locate.ts";
import { openObject } from "./object.ts";
import { type Bucket, type StoredObject, splitS3Address } from "./s3-bucket.ts";

/** Those of `objects` that no unfinished write has marked. */
async function committed(bucket: Bucket, objects: readonly StoredObject[], signal: AbortSignal) {
  const marked = new Set<string>();
  for (const { key } of objects.filter((object) => isMarker(object.key))) {
    const prefix = key.slice(0, key.lastIndexOf("/") + 1);
    const { text } = await bucket.call("read", { method: "GET", key }, signal).catch((error) => {
      throw error?.status === 404 ? changedError(bucket.nameOf(prefix)) : error;
    });
    for (const path of markedPaths(text, bucket.nameOf(key))) marked.add(prefix + path);
  }
  return objects.filter(({ key }) => !marked.has(key) && !isMarker(key));
}

/** Whether a walk of folders on a disk would come to this file and take it. */
function isTaken(names: readonly string[], first: Choice, takeAll: Choice): boolean {
  let choose = first;
  return names.every((_, index) => {
    const isFolder = index < names.length - 1;
    const choice = choose(names.slice(0, index + 1), isFolder);
    if (choice === "take") choose = takeAll;
    return choice === "take" || (isFolder && choice === "enter");
  });
}

/** The objects that a key, a folder or a glob names, by the rules for a disk. */
export async function findInS3(address: string | URL, format: FormatName, signal: AbortSignal): Promise<Located[]> {
  const { bucket, key } = splitS3Address(address);
  const located = ({ key, size }: StoredObject, folders: string[]): Located => ({
    path: bucket.nameOf(key),
    size,
    folders,
    open: () => openObject(bucket.object(key), format === "parquet", signal),
  });
  const below = async (prefix: string): Promise<{ object: StoredObject; names: string[] }[]> => {
    const objects = await committed(bucket, await bucket.list(prefix, signal), signal);
    return objects.map((object) => ({ object, names: object.key.slice(prefix.length).split("/") }));
  };
  const taken = (entries: Awaited<ReturnType<typeof below>>, choose: Choice): Located[] =>
    byName(
      entries.filter(({ names }) => isTaken(names, choose, dataFiles(format))),
      ({ names }) => names,
    ).map(({ object, names }) => located(object, names.slice(0, -1)));
  const withoutEmpty = (files: Located[]): Located[] => files.filter((file) => file.size !== 0);

  const path = key.replace(/\/+$/, "");
  const exact = path !== "" && path === key ? await bucket.head(key, signal) : undefined;
  if (exact && exact.size > 0) return [located({ key, size: exact.size }, [])];

  const name = bucket.nameOf(key);
  const entries = await below(path && `${path}/`).catch((error) => {
    if (exact) return [];
    throw error;
  });
  if (entries.some(({ names }) => TABLE_LOGS.includes(names[0]))) throw tableError(name, bucket.nameOf(`${path}/**/*`));
  const files = taken(entries, dataFiles(format));
  if (files.length > 0 || entries.some(({ names }) => names[0] === "_SUCCESS")) return withoutEmpty(files);
  if (entries.length > 0) throw new Error(`The folder ${name} has no ${format} files. Check the path and the format.`);
  if (exact) return [located({ key, size: 0 }, [])];

  const names = path.split("/");
  const first = names.findIndex(hasGlob);
  const prefix = names.slice(0, first).map((folder) => `${folder}/`);
  const matches =
    first < 0 ? [] : taken(await below(prefix.join("")), globChoice(names.slice(first).join("/"), format));
  if (matches.length > 0) return withoutEmpty(matches);
  const problem = first < 0 ? `No such object or folder: ${name}` : `No object matches ${name}`;
  throw Object.assign(new Error(`${problem}.`), { code: "ENOENT", path: name });
}
