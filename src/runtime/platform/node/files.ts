import type { FoundFile } from "../../io/files/find.ts";
import { isAddress, isBuffer, type Location, schemeOf } from "../../plan/location.ts";
import type { FormatName, WriteTarget } from "../../plan/source.ts";
import type { StructType } from "../../schema/types.ts";
import type { Batch } from "../../vector/batch.ts";

export * from "../../io/files/index.ts";
export { inferColumns } from "../../io/files/infer-columns.ts";

/** Whether `inferColumns` can read it, which does not wait. */
export const isAtHand = (location: Location): boolean =>
  isAddress(location) ? schemeOf(location) === undefined : isBuffer(location);

export async function findOnDisk(path: string | URL, format: FormatName): Promise<FoundFile[]> {
  return (await import("../../io/files/find.ts")).findFiles([path], format);
}

/** Replaces the target with `batches` of `columns`; on failure it leaves the old file whole. */
export async function writeFile(
  target: WriteTarget,
  columns: StructType,
  batches: AsyncIterable<Batch>,
  signal?: AbortSignal,
): Promise<void> {
  return (await import("../../io/files/write-file.ts")).writeFile(target, columns, batches, signal);
}
