// Decides what a write means for its path and mode. A `Destination` does the steps.
import type { WriteOptions } from "../../plan/file-options.ts";
import { isAddress, isS3, nameOf, schemeOf } from "../../plan/location.ts";
import type { Outgoing } from "../../plan/sink.ts";
import type { WriteTarget } from "../../plan/source.ts";
import { structType } from "../../schema/build.ts";
import { extensionOf } from "../files/choice.ts";
import { localPath } from "../files/find.ts";
import { type Destination, existsError } from "./destination.ts";
import { diskDestination } from "./disk.ts";
import { fileBytes, isText } from "./file-bytes.ts";
import { splitColumns } from "./partition-names.ts";
import { holdsOnlyParts, writeFolder } from "./write-folder.ts";

const DELIMITERS: Record<string, string | undefined> = { ".tsv": "\t", ".psv": "|" };

/** By path, the end of the appends that this process has begun. Two at once would both write a header. */
const appends = new Map<string, Promise<unknown>>();

async function inTurn(name: string, append: () => Promise<void>): Promise<void> {
  const turn = (appends.get(name) ?? Promise.resolve()).then(append, append);
  appends.set(name, turn);
  await turn.finally(() => appends.get(name) === turn && appends.delete(name));
}

async function destinationOf(path: string | URL, signal?: AbortSignal): Promise<Destination> {
  if (!isAddress(path) || schemeOf(path) === undefined) return diskDestination(localPath(path), signal);
  if (isS3(path)) return (await import("../remote/s3-destination.ts")).s3Destination(path, signal);
  throw new Error(
    `Cannot write ${nameOf(path)}: only paths and s3:// are written. To send rows elsewhere, use ds.stream.`,
  );
}

/** With what the path's name says. */
function optionsFor({ format, options }: WriteTarget, name: string): WriteOptions {
  if (!isText({ format })) return options;
  const compression = options.compression ?? (/\.gz$/i.test(name) ? "gzip" : undefined);
  return { ...options, compression, delimiter: options.delimiter ?? DELIMITERS[extensionOf(name)] };
}

async function writeTo(to: Destination, target: WriteTarget, rows: Outgoing): Promise<void> {
  const { format, options } = target;
  const { mode = "replace", partitionBy } = options;
  const { keys, rest } = splitColumns(rows.columns, [partitionBy ?? []].flat());
  const file = {
    format,
    columns: keys.length > 0 ? structType(rest) : rows.columns,
    options: optionsFor(target, to.name),
  };
  const kind = await to.kind();
  const refuse = (reason: string): never => {
    throw new Error(`Cannot write ${to.name}: ${reason}.`);
  };
  if (mode === "error" && (kind === "file" || kind === "device")) throw existsError(to.name);

  const endsInSlash = /[/\\]$/.test(to.name);
  if (kind === "file" || kind === "device") {
    if (partitionBy !== undefined || endsInSlash) refuse("it is a file, and parts go in a folder");
  } else if (partitionBy !== undefined || kind === "folder" || endsInSlash) {
    // Leaving out the file's name must not cost a folder its files.
    const isMeant = partitionBy !== undefined || options.mode !== undefined || holdsOnlyParts(await to.list());
    if (!isMeant) refuse("it is a folder. Name a file inside it, or give a mode to write the folder itself");
    return writeFolder(to, { file, keys, mode }, rows);
  }
  if (mode !== "append" || kind === "device") return to.writeFile(await fileBytes(file, rows), mode !== "error");

  const canGrow = isText(file) && !options.array;
  if (kind === "nothing") {
    if (!canGrow || extensionOf(to.name) === "") return writeFolder(to, { file, keys, mode }, rows);
    return to.writeFile(await fileBytes(file, rows), false);
  }
  if (!canGrow)
    refuse(`${options.array ? "a JSON array" : `a ${format} file`} cannot grow. Append to a folder instead`);
  const { moreLines } = await import("./append-lines.ts");
  return to.appendToFile((old) => moreLines(old, file, rows));
}

export async function writeFile(target: WriteTarget, rows: Outgoing): Promise<void> {
  const to = await destinationOf(target.path, rows.signal);
  const write = (): Promise<void> => writeTo(to, target, rows);
  await (target.options.mode === "append" ? inTurn(to.name, write) : write());
}
