/** From `start` up to but not including `end`. */
export interface ByteRange {
  readonly start: number;
  readonly end: number;
}

export interface Part {
  readonly start: number;
  readonly bytes: Uint8Array;
}

export interface MemoryStorage {
  /** In order, without overlaps. */
  readonly parts: readonly Part[];
  /** Only some ranges of the file were fetched. Parts that would touch are then one part. */
  readonly isSparse?: boolean;
}

/** What a file on disk was like when it was opened. */
export interface DiskVersion {
  readonly modified: number;
  readonly touched: number;
  readonly sample: Uint8Array;
}

export interface DiskStorage {
  /** Good on every thread, until the calling one closes it. */
  readonly descriptor: number;
  /** Left out for a temporary file of our own. */
  readonly version?: DiskVersion;
}

/** One version of one file, object or stream. Plain data, which any thread reads with `readAt`. */
export interface InputFile {
  /** Differs for each opening, so it can key what a reader remembers of a file. */
  readonly id: number;
  /** The name in errors and bad rows. It holds no credential. */
  readonly path: string;
  /** Infinity for a stream that has not ended. */
  readonly size: number;
  readonly storage: MemoryStorage | DiskStorage;
  /** For a stream, a flag that all threads share, and that becomes 1 once all of it is in the storage. */
  readonly hasEnded?: Int32Array;
}

/** The calling thread's hold on a file, which can wait for bytes. */
export interface OpenInput {
  /** With all that has been loaded so far. */
  readonly file: InputFile;
  /** The size that a stream has announced. */
  readonly expectedSize?: number;
  /** Adds a range to `file`, or as much of it as there is. */
  load(range: ByteRange): Promise<void>;
  /** Where ranges can be fetched: the file with just these at hand. They are not kept. */
  extract?(ranges: readonly ByteRange[]): Promise<InputFile>;
  /** For a stream: loads what comes within this time. */
  readAhead?(milliseconds: number): Promise<void>;
  close(): void;
}
