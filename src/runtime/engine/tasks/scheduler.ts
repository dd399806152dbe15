// Runs a job's tasks, and gives their results in order. The calling thread is one of those that claim tasks, and a
// serial run is the same loop with no workers.
import { joinTeam, nextTurn } from "#platform/threads";
import type { Failure } from "../../codegen/frame.ts";
import { Workspace } from "../../vector/buffers.ts";
import type { Execution } from "../execution.ts";
import { type Job, type ResultOf, runnerFor, type TaskOf } from "./jobs.ts";
import type { Runner } from "./runner.ts";
import type { Slot, Team } from "./team.ts";

export interface Schedule {
  /** Whether workers may help. It is asked again after each task, until they do. */
  readonly isShared: () => boolean;
  /** How many tasks for each thread may be out at once. */
  readonly tasksAhead?: number;
  /** Workers join only after the first task, which often meets a limit. */
  readonly startsAlone?: boolean;
  /** Given where a task can be slow to come. It is called at the end, once no thread is working, and ends any wait. */
  readonly stopSource?: (isWaiting: boolean) => void;
}

/** What a task has given since it was last heard of. */
export interface Progress<J extends Job> {
  readonly task: TaskOf<J>;
  readonly results: readonly ResultOf<J>[];
  readonly isLast: boolean;
  readonly failure?: Failure;
}

type Tasks<Task> = Iterable<Task> | AsyncIterable<Task>;

/** The tasks that are still to come. An error among them waits for the tasks before it. */
class Source<Task> {
  isExhausted = false;
  failure: Failure | undefined;
  /** Set while a task is being waited for. */
  waiting: Promise<void> | undefined;
  readonly ready: Task[] = [];
  private readonly iterator: Iterator<Task> | AsyncIterator<Task>;

  constructor(tasks: Tasks<Task>) {
    this.iterator = Symbol.asyncIterator in tasks ? tasks[Symbol.asyncIterator]() : tasks[Symbol.iterator]();
  }

  ask(): void {
    const take = (next: IteratorResult<Task>): void => {
      if (next.done) this.isExhausted = true;
      else this.ready.push(next.value);
      this.waiting = undefined;
    };
    const fail = (error: unknown): void => {
      [this.isExhausted, this.failure, this.waiting] = [true, { error }, undefined];
    };
    try {
      const next = this.iterator.next();
      if (next instanceof Promise) this.waiting = next.then(take, fail);
      else take(next);
    } catch (error) {
      fail(error);
    }
  }

  async close(): Promise<void> {
    await this.waiting;
    await this.iterator.return?.();
  }
}

class Scheduler<J extends Job> {
  /** The tasks that are out, from the one whose results are next. */
  private readonly slots: Slot[] = [];
  private readonly source: Source<unknown>;
  private readonly workspace = new Workspace();
  private readonly job: J;
  private readonly schedule: Schedule;
  private readonly execution: Execution;
  private runner: Runner<unknown, unknown> | undefined;
  private team: Team | undefined;
  private mayShare = true;
  private count = 0;
  /** The tasks that this thread has started. */
  private readonly running = new Map<Slot, Iterator<unknown>>();

  constructor(job: J, tasks: Tasks<unknown>, schedule: Schedule, execution: Execution) {
    this.job = job;
    this.source = new Source(tasks);
    this.schedule = schedule;
    this.execution = execution;
  }

  async *run(): AsyncGenerator<Progress<J>> {
    const { slots, source, execution } = this;
    try {
      for (;;) {
        this.team?.poll();
        const [head] = slots;
        if (head && (head.state === "done" || head.results.length > 0)) {
          const [results, isLast] = [head.results.splice(0) as ResultOf<J>[], head.state === "done"];
          if (isLast) slots.shift();
          this.team?.gave(results, slots[0]?.number ?? this.count);
          yield { task: head.task as TaskOf<J>, results, isLast, failure: isLast ? head.failure : undefined };
        } else {
          await this.topUp();
          if (slots.length === 0 && source.isExhausted) break;
          const slot = this.nextToWorkOn();
          if (slot) await this.workOn(slot);
          else await (this.team ? this.team.wait(source.waiting) : source.waiting);
        }
        await execution.giveTurn();
      }
      if (source.failure) throw source.failure.error;
    } finally {
      await this.end();
    }
  }

  /** Takes tasks from the source while there is room, and offers them to the workers. */
  private async topUp(): Promise<void> {
    const { slots, source, schedule } = this;
    if (this.mayShare && (this.count > 0 ? slots.length === 0 : !schedule.startsAlone) && schedule.isShared()) {
      this.mayShare = false;
      this.team = await joinTeam(this.job, this.execution, this.count, slots);
    }
    const most = this.team ? (this.team.size + 1) * (schedule.tasksAhead ?? 8) : 1;
    // Offers are made several at a time, since each message copies what its tasks refer to.
    const wantsMore = slots.length * 2 <= most;
    while (wantsMore && slots.length + source.ready.length < most && !source.isExhausted) {
      if (!source.waiting) source.ask();
      if (!source.waiting) continue;
      const hasWork = slots.length + source.ready.length > 0;
      await (hasWork && schedule.stopSource ? Promise.race([source.waiting, nextTurn()]) : source.waiting);
      if (source.waiting !== undefined) break;
    }
    const fresh = source.ready
      .splice(0)
      .map((task): Slot => ({ number: this.count++, task, state: "open", results: [] }));
    slots.push(...fresh);
    if (fresh.length > 0) this.team?.offer(fresh);
  }

  private nextToWorkOn(): Slot | undefined {
    const { slots, team } = this;
    const [head] = slots;
    if (head && (head.state === "failed" || this.running.has(head) || !team)) return head;
    if (!team || team.isBackedUp()) return team?.claim(head?.number);
    return [...this.running.keys()][0] ?? team.claim();
  }

  /** Takes a task to its next result or pause. */
  private async workOn(slot: Slot): Promise<void> {
    const { execution } = this;
    const context = { holder: execution.id, workspace: this.workspace };
    let steps = this.running.get(slot);
    if (steps === undefined) {
      // A runner does one task at a time, and one that failed on a worker may come up in the middle of another.
      const isBusy = this.running.size > 0;
      if (!isBusy) this.runner ??= await runnerFor(this.job, context);
      const runner = isBusy ? await runnerFor(this.job, context) : (this.runner as Runner<unknown, unknown>);
      steps = (function* () {
        try {
          yield* runner.run(slot.task);
        } finally {
          if (isBusy) runner.close?.();
        }
      })();
      this.running.set(slot, steps);
      execution.measures?.threads.add(0);
    }
    try {
      const next = steps.next();
      if (!next.done) {
        if (next.value === undefined || slot.lost) return;
        slot.results.push(next.value);
        this.team?.hold(next.value);
        return;
      }
      slot.failure = slot.lost;
    } catch (error) {
      slot.failure = { error };
    }
    slot.state = "done";
    this.running.delete(slot);
  }

  private async end(): Promise<void> {
    try {
      for (const steps of this.running.values()) steps.return?.();
    } finally {
      await this.team?.end(this.slots.length > 0);
      this.runner?.close?.();
      this.workspace.close();
      this.schedule.stopSource?.(this.source.waiting !== undefined);
      await this.source.close();
    }
  }
}

/** What the tasks give, in order. A failure is given too, for a caller that may know better than to throw it. */
export function progressOf<J extends Job>(
  job: J,
  tasks: Tasks<TaskOf<J>>,
  schedule: Schedule,
  execution: Execution,
): AsyncGenerator<Progress<J>> {
  return new Scheduler(job, tasks, schedule, execution).run();
}

/** All the results of a job. */
export async function resultsOf<J extends Job>(
  job: J,
  tasks: readonly TaskOf<J>[],
  isShared: boolean,
  execution: Execution,
): Promise<ResultOf<J>[]> {
  const all: ResultOf<J>[] = [];
  for await (const { results, failure } of progressOf(
    job,
    tasks,
    { isShared: () => isShared && tasks.length > 1 },
    execution,
  )) {
    all.push(...results);
    if (failure) throw failure.error;
  }
  return all;
}
