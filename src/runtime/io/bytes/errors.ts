import type { ByteRange } from "../../plan/input.ts";

/** A fault in getting a file's bytes, as opposed to one in the bytes. A format lets it pass as it is. */
export class SourceError extends Error {}

/** Bytes that have not been fetched. `loadingAsNeeded` catches it. */
export class NotAtHand extends SourceError {
  readonly range: ByteRange;

  constructor(range: ByteRange) {
    super(`The bytes from ${range.start} to ${range.end} have not been fetched.`);
    this.range = range;
  }
}

export const changedError = (name: string): SourceError =>
  new SourceError(`${name} changed while it was being read. Run the action again once it is complete.`);
