import type { StructType } from "../schema/types.ts";
import type { Batch } from "../vector/batch.ts";
import type { FileSpec } from "./source.ts";

/** Some rows in a format's bytes. Plain data that owns its memory, and does not depend on its place in the file. */
export interface Piece<Details = unknown> {
  readonly bytes: Uint8Array;
  /** What the assembler needs to know of it, such as a row group's entry in the footer. */
  readonly details: Details;
  /** In a partitioned write, the `key=value` folders that its rows belong in, each with its slash. */
  readonly folder?: string;
}

/** How to turn rows into pieces. Plain data, so that it can go to a worker. */
export interface EncodeJob {
  readonly file: FileSpec;
  /** The columns that go into the names of folders. They are not among the file's. */
  readonly keys?: StructType;
}

/** Consecutive rows, which one thread encodes in one go. */
export type Run = readonly Batch[];

export type EncodeRun = (run: Run) => Piece[];

/** The rows of a query, on their way to a sink. */
export interface Outgoing {
  readonly columns: StructType;
  readonly batches: AsyncIterable<Batch>;
  readonly signal?: AbortSignal;
  /** Encodes each run on some thread, and gives the results in order. Without it, the calling thread does all. */
  readonly share?: (job: EncodeJob, runs: AsyncIterable<Run>) => AsyncIterable<readonly Piece[]>;
}
