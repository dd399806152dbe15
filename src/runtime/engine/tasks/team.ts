import type { Failure } from "../../codegen/frame.ts";

/** One task, from when it is offered until its results have been given. */
export interface Slot {
  readonly number: number;
  readonly task: unknown;
  /** A task that failed on a worker is done again on the calling thread, which so gets the real error. */
  state: "open" | "failed" | "done";
  /** Those that are still to be given. */
  readonly results: unknown[];
  failure?: Failure;
  /** Set if a worker failed after it had given results. Doing the task again is then only to find the error, or else this is it. */
  lost?: Failure;
}

/** The workers' part in one job. They put what they report into its slots. */
export interface Team {
  readonly size: number;
  offer(slots: readonly Slot[]): void;
  /** The earliest task that no thread has claimed, which is now the calling thread's. With `only`, none but that one. */
  claim(only?: number): Slot | undefined;
  /** Whether so many results are waiting that only the task whose turn it is should go on. */
  isBackedUp(): boolean;
  /** Notes a result of the calling thread's that now waits. */
  hold(result: unknown): void;
  /** Notes that results have been given, and which task's turn it is now. */
  gave(results: readonly unknown[], head: number): void;
  /** Takes in the reports that have come. */
  poll(): void;
  /** Until a worker reports or dies, the action is aborted, or `other` settles. */
  wait(other?: Promise<void>): Promise<void>;
  /** Resolves once no worker is working on the job. */
  end(isEarly: boolean): Promise<void>;
}
