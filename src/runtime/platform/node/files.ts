import type { FileScan, WriteTarget } from "../../io/source.ts";
import type { Scan } from "../../plan/nodes.ts";
import type { StructType } from "../../schema/types.ts";

export { inferColumns } from "../../io/files/infer-columns.ts";
export { openReader } from "../../io/files/open-reader.ts";

export async function openScan(scan: Scan): Promise<FileScan> {
  return (await import("../../io/files/open-scan.ts")).openScan(scan);
}

/** Replaces the target with `rows`, which are plain objects of `columns`; on failure it leaves the old file whole. */
export async function writeFile(
  target: WriteTarget,
  columns: StructType,
  rows: AsyncIterable<unknown[]>,
  signal?: AbortSignal,
): Promise<void> {
  return (await import("../../io/files/write-file.ts")).writeFile(target, columns, rows, signal);
}
