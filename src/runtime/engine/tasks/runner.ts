import type { Workspace } from "../../vector/buffers.ts";

/** What a runner is given on its thread. */
export interface JobContext {
  /** The action, which holds the shared memory that tasks fill. */
  readonly holder: number;
  /** Closed when the job ends. */
  readonly workspace: Workspace;
}

/**
 * Does the tasks of one job on one thread. Tasks come in ascending order, but any may be left out, and one that failed
 * on a worker is done again. A task gives results, and between them `undefined`, at least every few milliseconds, as a
 * chance to pause. What it gives is plain data, and may have a `byteSize`, by which the scheduler holds it back.
 */
export interface Runner<Task, Result> {
  run(task: Task): Iterable<Result | undefined>;
  close?(): void;
}

export const sizeOf = (result: unknown): number => (result as { byteSize?: number }).byteSize ?? 0;
