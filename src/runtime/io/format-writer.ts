import type { StructType } from "../schema/types.ts";
import type { WriteOptions } from "./options.ts";

/** A plain object with a valid value for each column. */
export type FileRow = Readonly<Record<string, unknown>>;

/**
 * One format's part in writing: it turns chunks of rows into the pieces of a file, as they come. Strings are written as
 * UTF-8. The temporary file, the rename and `.gz` are shared, and happen around it.
 */
export type FormatWriter = (
  columns: StructType,
  rows: AsyncIterable<readonly FileRow[]>,
  options: WriteOptions,
) => AsyncIterable<Uint8Array | string>;
