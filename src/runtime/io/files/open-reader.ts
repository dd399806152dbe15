import type { ScanRequest, SplitReader } from "../../plan/source.ts";
import { asRequested, formatRequest } from "./partition-columns.ts";
import { READERS } from "./readers.ts";

/** All that a worker needs in order to read splits. */
export async function openReader(request: ScanRequest): Promise<SplitReader> {
  const inner = formatRequest(request);
  const reader = (await READERS[request.format]()).open(inner);
  return request.partitionColumns?.length || request.skipsBadRows ? asRequested(reader, inner, request) : reader;
}
