import { isAddress, isBuffer, type Location } from "../../plan/location.ts";
import type { Scan } from "../../plan/nodes.ts";
import type { FileSource } from "../../plan/source.ts";
import type { Statistics } from "../../plan/statistics.ts";
import type { StructType } from "../../schema/types.ts";
import { locate } from "../sources/locate.ts";
import { childController } from "../waiting.ts";

const BYTES_PER_ROW = 100;
const ROWS_OF_UNKNOWN_SIZE = 1e7;
/** The rest are taken to be like these. */
const SAMPLED_FILES = 8;

const onlyRows = (rows: number): Statistics => ({ rows, column: () => ({}) });
const sumOf = (files: readonly { size?: number }[]) => files.reduce((sum, { size }) => sum + (size ?? Infinity), 0);

/** A stream or a function would be used up by a look. */
const canLookAt = (location: Location): boolean => isAddress(location) || isBuffer(location);

async function estimate(scan: Scan, signal: AbortSignal): Promise<Statistics | undefined> {
  const { format, paths, columns } = scan.source as FileSource;
  if (!paths.every(canLookAt)) return undefined;
  const files = await locate(paths, format, signal);
  if (format !== "parquet") {
    const [only] = paths;
    const bytes = paths.length === 1 && !isAddress(only) && isBuffer(only) ? only.byteLength : sumOf(files);
    return bytes < Infinity ? onlyRows(Math.ceil(bytes / BYTES_PER_ROW)) : undefined;
  }
  const { parquetStatistics } = await import("../formats/parquet/statistics.ts");
  const sample = files.slice(0, SAMPLED_FILES);
  const scale = sumOf(files) < Infinity ? sumOf(files) / sumOf(sample) : files.length / sample.length;
  return parquetStatistics(sample, sample.length === files.length ? 1 : scale, columns, scan.type as StructType);
}

/** What can be told of a scan's rows without reading them. It only guesses where the scan itself will fail. */
export async function fileStatistics(scan: Scan, signal?: AbortSignal): Promise<Statistics> {
  const ending = childController(signal);
  const known = await estimate(scan, ending.signal).catch(() => undefined);
  ending.abort();
  signal?.throwIfAborted();
  return known ?? onlyRows(ROWS_OF_UNKNOWN_SIZE);
}
