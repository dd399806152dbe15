import type { EncodeJob, EncodeRun } from "../../plan/sink.ts";
import { partitioner } from "./partition-rows.ts";
import { WRITERS } from "./writers.ts";

/** All that a thread needs in order to encode runs. */
export async function openEncoder({ file, keys }: EncodeJob): Promise<EncodeRun> {
  const encode = (await WRITERS[file.format]()).encoder(file);
  if (keys === undefined) return encode;
  const partitionsOf = partitioner(keys, file.columns);
  return (run) => partitionsOf(run).flatMap(([folder, rows]) => encode([rows]).map((piece) => ({ ...piece, folder })));
}
