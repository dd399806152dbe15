import type { Execution } from "../../engine/execution.ts";
import { type Runner, runAlone, type TaskResult } from "../../engine/schedule/task.ts";
import type { Job } from "../../engine/threads/messages.ts";
import type { Outgoing } from "../../plan/sink.ts";
import { settings } from "../../settings.ts";
import { MOST_THREADS } from "../../vector/shared-memory.ts";

let cores: number | undefined;

/** The threads that one action may use, the calling one included. */
export function threadCount(): number {
  cores ??= process.getBuiltinModule("node:os").availableParallelism();
  return Math.min(settings.threads ?? cores, MOST_THREADS);
}

/** Runs tasks on all threads, and gives their results in order. The workers' code is loaded on first use. */
export async function* shareTasks<Work>(
  job: Job,
  tasks: Iterable<Work> | AsyncIterable<Work>,
  runner: Runner<Work>,
  execution: Execution,
): AsyncGenerator<readonly [Work, TaskResult]> {
  if (threadCount() === 1) return yield* runAlone(tasks, runner);
  loaded ??= await import("../../engine/threads/share.ts");
  yield* loaded.shareTasks(job, tasks, runner, execution, threadCount());
}

/** How a write's runs are shared out, unless there is one thread. */
export function runSharer(query: AbortController): Outgoing["share"] {
  const threads = threadCount();
  if (threads === 1) return undefined;
  return async function* (job, runs, encode) {
    yield* (await import("../../engine/threads/encode-runs.ts")).encodeRuns(job, runs, encode, threads, query);
  };
}

let loaded: typeof import("../../engine/threads/share.ts") | undefined;

// Taken now, so that a test's fake timers cannot stall a query.
const { setImmediate } = globalThis;

/** Resolves once the event loop has had a turn. */
export const nextTurn = (): Promise<void> => new Promise((resolve) => setImmediate(resolve));

export const loadSpilling = (): Promise<typeof import("../../engine/spill/index.ts")> =>
  import("../../engine/spill/index.ts");
