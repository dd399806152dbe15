import type { Step } from "../../codegen/fragment.ts";
import type { Scan } from "../../plan/nodes.ts";
import type { FileSource } from "../../plan/source.ts";
import type { DataType } from "../../schema/types.ts";
import type { Input } from "../../vector/batch.ts";
import type { MemoryTask } from "./task.ts";

/**
 * Some rows on their way between loops. Partial aggregates end where `morsel` changes, so it depends on the data alone:
 * not on threads, nor on spilling, nor on how the rows happen to be cut into chunks.
 */
export interface Chunk extends Input {
  readonly morsel: number;
}

export type Chunks = AsyncIterable<Chunk>;

export interface FileFeed {
  readonly kind: "files";
  readonly scan: Scan & { readonly source: FileSource };
}

export interface MemoryFeed {
  readonly kind: "memory";
  readonly tasks: Iterable<MemoryTask>;
  /** Whether there are enough of them for threads to pay, in memory that threads share. */
  readonly isLarge: boolean;
  readonly isSorted?: true;
  /** The same rows all at once, where they are the whole of a large sort. */
  readonly sorted?: Input & { readonly order: Int32Array };
}

export interface UnionFeed {
  readonly kind: "union";
  readonly branches: readonly { readonly open: () => Promise<Pipeline>; readonly partitions: number }[];
}

/** Where a pipeline's rows come from. */
export type Feed = FileFeed | MemoryFeed | UnionFeed | { readonly kind: "chunks"; readonly chunks: Chunks };

/** Steps that wait for a sink, with which they become one loop. */
export interface Pipeline {
  readonly feed: Feed;
  /** The type of the feed's rows. */
  readonly type: DataType;
  readonly steps: readonly Step[];
}

export const pipelineOver = (chunks: Chunks, type: DataType): Pipeline => ({
  feed: { kind: "chunks", chunks },
  type,
  steps: [],
});

export const andThen = (pipeline: Pipeline, ...steps: Step[]): Pipeline => ({
  ...pipeline,
  steps: [...pipeline.steps, ...steps],
});

/** Fewer batches than this are done before another thread could help. */
export const BATCHES_FOR_THREADS = 4;
