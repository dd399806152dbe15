import type { EncodeJob } from "../../plan/sink.ts";
import type { tuning } from "../../settings.ts";
import type { FragmentJob, TaskResult } from "../schedule/task.ts";
import type { GatherJob } from "../sort/gather.ts";
import type { SortJob } from "../sort/sorter.ts";

export type Job = FragmentJob | SortJob | GatherJob | ({ readonly kind: "encode" } & EncodeJob);

/** Some of a job's tasks. Every thread gets them all, and each goes to the first that claims it. */
export interface Wave<Work = unknown> {
  /** The number of its first task within the job. */
  readonly first: number;
  readonly tasks: readonly Work[];
  /** How many have been claimed, in shared memory. */
  readonly claimed: Int32Array;
}

export type Order =
  | { readonly kind: "start"; readonly id: number; readonly job: Job; readonly tuning: typeof tuning }
  | { readonly kind: "wave"; readonly id: number; readonly wave: Wave }
  | { readonly kind: "end"; readonly id: number; readonly confirm: boolean; readonly sharedBytes: number };

export type Report =
  /** With no result the task failed. The calling thread then does it again, and so gets the real error. */
  | { readonly kind: "done"; readonly id: number; readonly task: number; readonly result?: TaskResult }
  | { readonly kind: "ended"; readonly id: number };

/** The position of a task that is now this thread's, if any is left. */
export function claim({ tasks, claimed }: Wave): number | undefined {
  const position = Atomics.add(claimed, 0, 1);
  return position < tasks.length ? position : undefined;
}
