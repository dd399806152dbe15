import { tuning } from "../../settings.ts";
import { sharedTotal } from "../../vector/shared-memory.ts";
import type { Execution } from "../execution.ts";
import type { Failure, Runner, TaskResult } from "../schedule/task.ts";
import { claim, type Job, type Order, type Report, type Wave } from "./messages.ts";
import { dismiss, enlist, type Helper, type Listener, waitFor } from "./pool.ts";
import { portable } from "./portable.ts";

/** Not public. Tests stop the calling thread from claiming, so that small inputs reach the workers. */
export const sharing = { callerWorks: true };

/** Tasks in a wave, for each thread. Two waves are out at a time, which bounds the results that wait in memory. */
const FILE_TASKS = 2;
const MEMORY_TASKS = 8;

/** The workers' part in one job. */
class Team implements Listener {
  /** By task. A task that failed on a worker has `undefined`. */
  readonly results = new Map<number, TaskResult | undefined>();
  private readonly id: number;
  private readonly members: Helper[];
  private unconfirmed = 0;
  private death: Error | undefined;
  private wake = (): void => {};

  constructor(job: Job, size: number) {
    [this.id, this.members] = enlist(size, this);
    this.tell({ kind: "start", id: this.id, job, tuning });
  }

  get size(): number {
    return this.members.length;
  }

  report(report: Report): void {
    if (report.kind === "done") this.results.set(report.task, report.result);
    else this.unconfirmed--;
    this.wake();
  }

  died(helper: Helper, error: Error): void {
    if (this.members.includes(helper)) this.death ??= error;
    this.wake();
  }

  offer(wave: Wave): void {
    this.tell({ kind: "wave", id: this.id, wave });
  }

  poll(): void {
    for (const helper of this.members) helper.poll();
    if (this.death) throw this.death;
  }

  /** Until a worker reports or dies, or the action is aborted. */
  async wait(signal?: AbortSignal): Promise<void> {
    const woken = new Promise<void>((resolve) => {
      this.wake = resolve;
    });
    const { wake } = this;
    signal?.addEventListener("abort", wake);
    await waitFor(this.members, woken);
    signal?.removeEventListener("abort", wake);
  }

  /** With `confirm`, waits until the workers have closed their files. */
  async end(confirm: boolean): Promise<void> {
    this.unconfirmed = confirm ? this.members.length : 0;
    this.tell({ kind: "end", id: this.id, confirm, sharedBytes: sharedTotal.bytes });
    while (this.unconfirmed > 0 && !this.death) await this.wait();
    dismiss(this.id);
  }

  private tell(order: Order): void {
    for (const helper of this.members) helper.send(order);
  }
}

async function* each<Work>(tasks: Iterable<Work> | AsyncIterable<Work>): AsyncGenerator<Work> {
  yield* tasks;
}

/** Runs tasks on `threads` threads, the calling one included, and gives their results in order. */
export async function* shareTasks<Work>(
  job: Job,
  tasks: Iterable<Work> | AsyncIterable<Work>,
  runner: Runner<Work>,
  execution: Execution,
  threads: number,
): AsyncGenerator<readonly [Work, TaskResult]> {
  const source = each(tasks);
  const plain = portable(job);
  const readsFiles = job.kind === "fragment" && job.request !== undefined;
  const waveSize = threads * (readsFiles ? FILE_TASKS : MEMORY_TASKS);
  const waves: Wave<Work>[] = [];
  let team: Team | undefined;
  let [offered, isExhausted, failure]: [number, boolean, Failure | undefined] = [0, false, undefined];

  const nextTasks = async (count: number): Promise<Work[]> => {
    const found: Work[] = [];
    try {
      while (found.length < count && !isExhausted) {
        const next = await source.next();
        if (next.done) isExhausted = true;
        else found.push(next.value);
      }
    } catch (error) {
      [isExhausted, failure] = [true, { error }];
    }
    return found;
  };

  try {
    // A limit is often met by the first task, and then nothing else is read.
    let alone = !plain
      ? Number.POSITIVE_INFINITY
      : job.kind === "fragment" && job.fragment.steps.at(-1)?.kind === "limit"
        ? 1
        : 0;
    for (; alone > 0 && !isExhausted; alone--) for (const task of await nextTasks(1)) yield [task, runner.run(task)];

    for (let head = 0; plain; ) {
      while (waves.length < 2 && !isExhausted) {
        const wave = {
          first: offered,
          tasks: await nextTasks(waveSize),
          claimed: new Int32Array(new SharedArrayBuffer(4)),
        };
        if (wave.tasks.length === 0) break;
        team ??= new Team(plain, threads - 1);
        team.offer(wave);
        waves.push(wave);
        offered += wave.tasks.length;
      }
      if (!team || head === offered) break;
      if (!team.results.has(head)) team.poll();
      if (team.results.has(head)) {
        const task = waves[0].tasks[head - waves[0].first];
        const result = team.results.get(head) ?? runner.run(task);
        team.results.delete(head++);
        if (head === waves[0].first + waves[0].tasks.length) waves.shift();
        yield [task, result];
      } else if (!((sharing.callerWorks || team.size === 0) && workOn(waves, runner, team.results))) {
        execution.options.signal?.throwIfAborted();
        await team.wait(execution.options.signal);
      } else if (!team.results.has(head)) await execution.breathe();
    }
    if (failure) throw failure.error;
  } finally {
    for (const wave of waves) Atomics.store(wave.claimed, 0, wave.tasks.length);
    await team?.end(readsFiles && waves.length > 0);
    await source.return(undefined);
  }
}

/** Does the earliest task that no thread has claimed, if there is one. */
function workOn<Work>(waves: readonly Wave<Work>[], runner: Runner<Work>, results: Team["results"]): boolean {
  return waves.some((wave) => {
    const position = claim(wave);
    if (position !== undefined) results.set(wave.first + position, runner.run(wave.tasks[position]));
    return position !== undefined;
  });
}
