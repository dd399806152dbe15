import { openEncoder } from "#platform/files";
import type { EncodeJob, Piece, Run } from "../../plan/sink.ts";
import type { Runner } from "./runner.ts";

export async function encodeRunner(job: EncodeJob & { kind: "encode" }): Promise<Runner<Run, readonly Piece[]>> {
  const encode = await openEncoder(job);
  return { run: (run) => [encode(run)] };
}
