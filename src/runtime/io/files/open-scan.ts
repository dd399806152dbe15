import { compileExpr } from "../../expression/evaluate.ts";
import type { Expr } from "../../expression/nodes.ts";
import { pathsRead } from "../../expression/paths.ts";
import type { Scan } from "../../plan/nodes.ts";
import type { FileScan, FileSource, ScanRequest } from "../../plan/source.ts";
import type { StructType } from "../../schema/types.ts";
import { openDisk } from "../bytes/disk.ts";
import { findFiles } from "./find.ts";
import { OpenInputs } from "./open-inputs.ts";
import { formatRequest } from "./partition-columns.ts";
import { partitionsOf } from "./partition-values.ts";
import { showProgress } from "./progress.ts";
import { READERS } from "./readers.ts";

interface PartitionedFile {
  readonly path: string;
  readonly size: number;
  readonly partition: ReadonlyMap<string, unknown>;
}

/**
 * Drops the files that fail a filter on folder values alone, and the filter too if it settled every file. A filter that
 * throws settles nothing: it stays for the engine, since an earlier one may guard it.
 */
function prune(all: readonly PartitionedFile[], filters: readonly Expr[], partitionColumns: readonly string[]) {
  let files = all;
  const unsettled = filters.filter((filter) => {
    if (partitionColumns.length === 0) return true;
    if (!pathsRead(filter).every(([name]) => partitionColumns.includes(name))) return true;
    const test = compileExpr(filter);
    let threw = false;
    files = files.filter(({ partition }) => {
      try {
        return test(Object.fromEntries(partition));
      } catch {
        threw = true;
        return true;
      }
    });
    return threw;
  });
  return { files, filters: unsettled };
}

export async function openScan(scan: Scan): Promise<FileScan> {
  const { format, paths, columns, options: allOptions } = scan.source as FileSource;
  const { onBadRow, ...options } = allOptions;
  const found = findFiles(paths, format);
  const partitions = partitionsOf(found, columns);
  const partitionColumns = [...(partitions[0]?.keys() ?? [])];
  const partitioned = found.map(({ path, size }, index) => ({ path, size, partition: partitions[index] }));
  const { files, filters } = prune(partitioned, scan.filters, partitionColumns);
  const request: ScanRequest = {
    format,
    options,
    skipsBadRows: onBadRow !== undefined,
    columns,
    type: scan.type as StructType,
    filters,
    limit: scan.limit,
    partitionColumns,
  };
  const reader = await READERS[format]();
  const totalBytes = files.reduce((sum, file) => sum + file.size, 0);
  const progress = showProgress(totalBytes);
  const inputs = new OpenInputs();
  return {
    request,
    totalBytes,
    async *splits() {
      const inner = formatRequest(request);
      for (const { path, partition } of files) {
        for await (const split of inputs.holding(openDisk(path), (input) => reader.split(input, inner))) {
          yield partition.size > 0 ? { ...split, partition } : split;
        }
      }
    },
    async finished(split, outcome) {
      inputs.finishSplit();
      for (const row of outcome.badRows ?? []) await onBadRow?.(row);
      progress.advance(split.size);
    },
    close() {
      inputs.close();
      progress.close();
    },
  };
}
