import type { ResultNotes } from "../schema/origin.ts";
import type { Encoder } from "./create.ts";

// Registered, so that a library's copy of clearset and the app's understand each other.
const NOTES: unique symbol = Symbol.for("clearset.result");

export interface NotedResult extends ResultNotes {
  /** Left out where only the plan knows the type, as for a DataFrame's row. */
  readonly encoder?: Encoder<unknown>;
}

/** Called by generated code, in the place of the encoder for a function's results. */
export const result = (noted: NotedResult): object => ({ [NOTES]: noted });

export const notedResult = (supplied: unknown): NotedResult | undefined =>
  (supplied as { [NOTES]?: NotedResult } | undefined)?.[NOTES];
