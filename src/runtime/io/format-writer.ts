// Writing has two halves. Encoders turn rows into pieces of bytes, on any thread and in any order. One assembler for each
// file puts the pieces in order, on the calling thread. Temporary files, partitions and `.gz` happen around them.
import type { Piece } from "../plan/sink.ts";
import type { FileSpec } from "../plan/source.ts";
import type { Batch } from "../vector/batch.ts";

/** A plain object with a valid value for each column. */
export type FileRow = Readonly<Record<string, unknown>>;

export type { Piece };

/** Encodes a run of rows of any length, and keeps none of it. */
export type Encode<Details = unknown> = (batches: readonly Batch[]) => Piece<Details>[];

/** Each call gives the file's next bytes, which it never changes afterwards. */
export interface Assembler<Details = unknown> {
  start(): Uint8Array[];
  add(piece: Piece<Details>): Uint8Array[];
  finish(): Uint8Array[];
}

export interface FormatWriter<Details = unknown> {
  /** How many rows are worth gathering for one call of the encoder, where short pieces would make a poor file. */
  readonly pieceRows?: () => number;
  /** Whether encoding these columns costs about as much as copying the pieces from another thread would. */
  isMostlyCopying?(spec: FileSpec): boolean;
  /** Throws for columns or options that cannot be written, or that our reader would refuse. */
  encoder(spec: FileSpec): Encode<Details>;
  assembler(spec: FileSpec): Assembler<Details>;
}
