import type { Execution } from "../../engine/execution.ts";
import type { Job } from "../../engine/tasks/jobs.ts";
import type { Slot, Team } from "../../engine/tasks/team.ts";
import { settings } from "../../settings.ts";
import { MOST_THREADS } from "../../vector/shared-memory.ts";

let cores: number | undefined;

/** The threads that one action may use, the calling one included. */
export function threadCount(): number {
  cores ??= process.getBuiltinModule("node:os").availableParallelism();
  return Math.min(settings.threads ?? cores, MOST_THREADS);
}

let loaded: typeof import("../../engine/threads/team.ts") | undefined;

/** Workers for a job whose tasks start at the number `first`, if there can be any. Their code is loaded on first use. */
export async function joinTeam(
  job: Job,
  execution: Execution,
  first: number,
  slots: readonly Slot[],
): Promise<Team | undefined> {
  if (threadCount() === 1) return undefined;
  loaded ??= await import("../../engine/threads/team.ts");
  return loaded.joinTeam(job, threadCount() - 1, execution, first, slots);
}

/** Tells the workers that an action's memory is free. */
export const endAction = (holder: number): void => loaded?.endAction(holder);

// Taken now, so that a test's fake timers cannot stall a query.
const { setImmediate } = globalThis;

/** Resolves once the event loop has had a turn. */
export const nextTurn = (): Promise<void> => new Promise((resolve) => setImmediate(resolve));
