import { printableLines } from "../printable.ts";

/** A failure that Spark reported, or a failure to reach it. */
export class SparkError extends Error {
  override readonly name = "SparkError";
  /** Spark's error condition, such as `TABLE_OR_VIEW_NOT_FOUND`; or gRPC's status, such as `UNAVAILABLE`. */
  readonly code: string;

  constructor(message: string, code: string) {
    super(printableLines(message));
    this.code = code;
  }
}

/** Thrown before any job starts, for a step that Spark cannot run with JavaScript's meaning. */
export class SparkRefusal extends Error {
  override readonly name = "SparkRefusal";
}
