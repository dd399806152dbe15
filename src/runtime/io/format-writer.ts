import type { WriteOptions } from "../plan/file-options.ts";
import type { StructType } from "../schema/types.ts";
import type { Batch } from "../vector/batch.ts";

/** A plain object with a valid value for each column. */
export type FileRow = Readonly<Record<string, unknown>>;

/**
 * One format's part in writing: it turns the engine's batches into the pieces of a file, as they come. A piece is good
 * only until the next is asked for. The temporary file, the rename and `.gz` are shared, and happen around it.
 */
export type FormatWriter = (
  columns: StructType,
  batches: AsyncIterable<Batch>,
  options: WriteOptions,
) => AsyncIterable<Uint8Array>;
