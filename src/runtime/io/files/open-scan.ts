import { compileExpr } from "../../expression/evaluate.ts";
import type { Expr } from "../../expression/nodes.ts";
import { pathsRead } from "../../expression/paths.ts";
import type { Scan } from "../../plan/nodes.ts";
import type { FileScan, FileSource, ScanRequest } from "../../plan/source.ts";
import { printableError } from "../../printable.ts";
import type { StructType } from "../../schema/types.ts";
import { warnOfRead } from "../../warn.ts";
import { type Located, locate } from "../sources/locate.ts";
import { childController } from "../waiting.ts";
import { OpenInputs } from "./open-inputs.ts";
import { formatRequest } from "./partition-columns.ts";
import { partitionsOf } from "./partition-values.ts";
import { showProgress } from "./progress.ts";
import { READERS } from "./readers.ts";

interface PartitionedFile extends Located {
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

async function scanUntil(scan: Scan, ending: AbortController): Promise<FileScan> {
  const { format, paths, columns, options: allOptions } = scan.source as FileSource;
  const { onBadRow, ...options } = allOptions;
  const found = await locate(paths, format, ending.signal);
  const partitions = partitionsOf(found, columns);
  const partitionColumns = [...(partitions[0]?.keys() ?? [])];
  const partitioned = found.map((file, index) => ({ ...file, partition: partitions[index] }));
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
  const inputs = new OpenInputs(files);
  const totalBytes = await inputs.totalBytes();
  const progress = showProgress(totalBytes);
  const confirmed = new Set<string>();
  /** Asks the other files, pruned ones too, so that the answer does not depend on the query. A stream opens only once. */
  async function confirm(presumption: string, path: string): Promise<void> {
    if (confirmed.has(presumption)) return;
    confirmed.add(presumption);
    for (const file of found.filter((other) => other.path !== path && other.size !== undefined)) {
      const other = await file.open();
      if (await reader.confirm?.(presumption, path, other, formatRequest(request)).finally(() => other.close())) return;
    }
  }
  return {
    request,
    totalBytes,
    async *splits() {
      const inner = formatRequest(request);
      for await (const [split, { partition }] of inputs.splits((input) => reader.split(input, inner))) {
        yield partition.size > 0 ? { ...split, partition } : split;
      }
    },
    async finished(split, outcome) {
      inputs.finishSplit();
      for (const row of outcome.badRows ?? []) await onBadRow?.(row);
      for (const warning of outcome.warnings ?? []) warnOfRead(allOptions, warning);
      for (const presumption of outcome.presumptions ?? []) await confirm(presumption, split.path);
      progress.advance(split.size);
    },
    close() {
      ending.abort();
      inputs.close();
      progress.close();
    },
  };
}

/** `signal` ends any fetching and waiting. The files stay open, for the threads that read them, until `close`. */
export async function openScan(scan: Scan, signal?: AbortSignal): Promise<FileScan> {
  const ending = childController(signal);
  return scanUntil(scan, ending).catch((error) => {
    ending.abort();
    throw printableError(error);
  });
}
