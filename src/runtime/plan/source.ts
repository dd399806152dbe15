import type { Expr } from "../expression/nodes.ts";
import type { StructType } from "../schema/types.ts";
import type { Batch } from "../vector/batch.ts";
import type { Warning } from "../warn.ts";
import type { BadRow, FormatOptions, ReadOptions, WriteOptions } from "./file-options.ts";
import type { OpenInput } from "./input.ts";
import type { Location } from "./location.ts";

export type FormatName = "csv" | "json" | "parquet" | "arrow";

export interface ScanOptions extends ReadOptions {
  /** Nobody declared the columns' types, so nobody has agreed to any rounding that they need. */
  readonly isInferred?: boolean;
}

export interface FileSource {
  readonly kind: "files";
  readonly format: FormatName;
  /** Files, folders and globs, on a disk or elsewhere, and bytes that the program gives. */
  readonly paths: readonly Location[];
  readonly options: ScanOptions;
  /** Every declared column, as a plain struct. A file must have them all, even those that a query does not read. */
  readonly columns: StructType;
}

export interface WriteTarget {
  readonly format: FormatName;
  readonly path: string | URL;
  readonly options: WriteOptions;
}

/** What to write into one file. Plain data, so that it can go to a worker. */
export interface FileSpec {
  readonly format: FormatName;
  readonly columns: StructType;
  readonly options: FormatOptions;
  /** CSV: as the file that the rows are added to does. */
  readonly endsLinesWithCr?: boolean;
}

/** What one query wants of some files. Plain data, so that it can go to a worker. */
export interface ScanRequest {
  readonly format: FormatName;
  readonly options: Omit<ScanOptions, "onBadRow">;
  /** Report and skip bad rows, rather than throw. */
  readonly skipsBadRows: boolean;
  readonly columns: StructType;
  /** The columns to deliver. */
  readonly type: StructType;
  /** As in a `Scan`. */
  readonly filters: readonly Expr[];
  readonly limit?: number;
  /** The declared columns that come from `key=value` folders. A format never sees them. */
  readonly partitionColumns?: readonly string[];
}

/** A piece of a file that one thread reads. Plain data; each format adds its own fields. Cuts never depend on the thread count. */
export interface Split {
  readonly path: string;
  /** About how many bytes it covers, for progress and for deciding whether threads pay. */
  readonly size: number;
  /** The file's `key=value` folders, as values of their columns' types. */
  readonly partition?: ReadonlyMap<string, unknown>;
  /** Where the previous split of this file really ended. Set on a second reading, after a wrong guess. */
  readonly resumeAt?: number;
}

/**
 * Text is cut before it is parsed, so a split guesses where its first record starts. The scheduler compares `start`
 * with the previous split's `end`; if they differ, it discards all that the split gave, its error too, and reads it again.
 */
export interface SplitOutcome {
  readonly seam?: { readonly start: number | undefined; readonly end: number };
  readonly badRows?: readonly BadRow[];
  readonly warnings?: readonly Warning[];
  /** What the reader took for granted, where its file gave no evidence and another file might. */
  readonly presumptions?: readonly string[];
  /** What stopped the read, after the batches already delivered. Returned, not thrown, since a wrong guess can cause it. */
  readonly error?: unknown;
}

/** Reads splits on one thread. */
export interface SplitReader {
  /** The request's filters that this reader leaves to the engine, in order. */
  readonly remainingFilters: readonly Expr[];
  /** A batch is a struct of the request's `type`, valid only until `deliver` returns. Returning false stops the read. */
  read(split: Split, deliver: (batch: Batch) => boolean): SplitOutcome;
  /** The generated loops so far, for `explain`. */
  code?(): string;
  close(): void;
}

/** One format's part in reading. Finding files, `key=value` folders and progress are shared, and happen around it. */
export interface FormatReader {
  /** Runs on the calling thread, and checks the file's columns against the request. `start` is undefined in a first split's seam. */
  split(input: OpenInput, request: ScanRequest): AsyncIterable<Split>;
  /** Runs on each thread that reads. */
  open(request: ScanRequest): SplitReader;
  /** Whether `other` bears out a presumption made of the file at `path`. It throws if `other` contradicts it. */
  confirm?(presumption: string, path: string, other: OpenInput, request: ScanRequest): Promise<boolean>;
}

/** The calling thread's side of a scan. */
export interface FileScan {
  readonly request: ScanRequest;
  /** The size of the files that the filters did not prune. Infinity for a stream of unknown length. */
  readonly totalBytes: number;
  /** In row order. A file stays open until all its splits are finished, or the scan is closed. */
  splits(): AsyncIterable<Split>;
  /** The engine calls this once for each accepted split, in order. It reports bad rows and progress, and is awaited. */
  finished(split: Split, outcome: SplitOutcome): Promise<void>;
  close(): void;
}
