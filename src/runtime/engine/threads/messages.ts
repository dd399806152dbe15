import type { tuning } from "../../settings.ts";
import type { Usage } from "../../usage.ts";
import type { Job } from "../tasks/jobs.ts";

/** The places of a job's counters, in shared memory. */
export const [NEXT_TASK, HEAD_TASK, HEAD_RESULTS, WAITING_KILOBYTES, IS_STOPPED, IS_HELD_BACK, COUNTERS] = [
  0, 1, 2, 3, 4, 5, 6,
];

export const kilobytes = (bytes: number): number => Math.trunc(bytes / 1024);

export interface Start {
  readonly kind: "start";
  readonly id: number;
  readonly job: Job;
  readonly holder: number;
  readonly counters: Int32Array;
  readonly mostWaitingBytes: number;
  readonly retainedBytes: number;
  readonly tuning: typeof tuning;
}

export type Order =
  | Start
  /** Every thread is offered every task, and each goes to the first that claims it. With none, it only wakes the worker. */
  | {
      readonly kind: "tasks";
      readonly id: number;
      readonly first: number;
      readonly tasks: readonly unknown[];
      readonly sharedBytes: number;
    }
  | { readonly kind: "end"; readonly id: number; readonly confirm: boolean }
  /** An action is over, and its blocks are free. */
  | { readonly kind: "release"; readonly holder: number };

export type Report =
  | {
      readonly kind: "more" | "done" | "failed";
      readonly id: number;
      readonly task: number;
      readonly results: readonly unknown[];
      readonly thread: number;
      readonly usage?: Usage;
      /** The error as text, if some of the task's work cannot be taken back. */
      readonly lost?: string;
    }
  | { readonly kind: "ended"; readonly id: number };

/** The number of a task that is now this thread's, if any below `end` is left. */
export function claim(counters: Int32Array, end: number): number | undefined {
  for (let next = Atomics.load(counters, NEXT_TASK); next < end; next = Atomics.load(counters, NEXT_TASK)) {
    if (Atomics.compareExchange(counters, NEXT_TASK, next, next + 1) === next) return next;
  }
  return undefined;
}
