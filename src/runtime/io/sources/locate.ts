import { findOnDisk } from "#platform/files";
import type { OpenInput } from "../../plan/input.ts";
import { isAddress, isLocation, isS3, type Location, nameOf, schemeOf } from "../../plan/location.ts";
import type { FormatName } from "../../plan/source.ts";
import { openDisk } from "../bytes/disk.ts";
import type { Placed } from "../files/partition-values.ts";
import { unlessAborted } from "../waiting.ts";

/** One file of a read, wherever it is. */
export interface Located extends Placed {
  /** Unless it must be opened to tell. */
  readonly size?: number;
  /** Opening it involves no waiting, so there is no gain in doing that early. */
  readonly isOnDisk?: boolean;
  open(): Promise<OpenInput>;
}

async function atAddress(address: string | URL, format: FormatName, signal: AbortSignal): Promise<Located[]> {
  const scheme = schemeOf(address);
  if (scheme === undefined) {
    const files = await findOnDisk(address, format);
    return files.map((file) => ({ ...file, isOnDisk: true, open: async () => openDisk(file.path) }));
  }
  if (isS3(address)) return (await import("../remote/s3-find.ts")).findInS3(address, format, signal);
  if (!["http", "https", "blob", "data"].includes(scheme)) {
    throw new Error(
      `Cannot read ${nameOf(address)}: ${scheme}:// is not supported. Use a path, an http, https or s3 address, or ` +
        "a function that gives a stream.",
    );
  }
  const [{ httpObject }, { openObject }] = await Promise.all([
    import("../remote/http.ts"),
    import("../remote/object.ts"),
  ]);
  const object = httpObject(address);
  const byRanges = format === "parquet" && scheme.startsWith("http");
  return [{ path: object.name, folders: [], open: () => openObject(object, byRanges, signal) }];
}

async function filesAt(location: Location, format: FormatName, signal: AbortSignal): Promise<Located[]> {
  const isKept = typeof location !== "function";
  const given = isKept ? location : await unlessAborted(Promise.resolve(location()), signal);
  if (!isLocation(given) || typeof given === "function") {
    throw new TypeError(`The function passed to read.${format} must give bytes, a stream, a Response or an address.`);
  }
  if (isAddress(given)) return atAddress(given, format, signal);
  const { openGiven } = await import("./given.ts");
  const open = (): Promise<OpenInput> => openGiven(given, { byRanges: format === "parquet", isKept, signal });
  return [{ path: nameOf(given), folders: [], open }];
}

/** The files that a read names, in row order. `signal` also ends whatever they fetch later. */
export async function locate(all: readonly Location[], format: FormatName, signal: AbortSignal): Promise<Located[]> {
  const found: Located[][] = [];
  for (const location of all) found.push(await filesAt(location, format, signal));
  return found.flat();
}
