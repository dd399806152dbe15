import type { Scan } from "../../plan/nodes.ts";
import type { FileScan, WriteTarget } from "../../plan/source.ts";
import type { StructType } from "../../schema/types.ts";
import type { Batch } from "../../vector/batch.ts";

export { inferColumns } from "../../io/files/infer-columns.ts";
export { openReader } from "../../io/files/open-reader.ts";

export async function openScan(scan: Scan): Promise<FileScan> {
  return (await import("../../io/files/open-scan.ts")).openScan(scan);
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
