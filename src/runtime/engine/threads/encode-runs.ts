// Encodes a write's runs on all threads. A run goes to one worker only, since its rows may have to be copied there.
// Until that worker has claimed it, the calling thread can take it back.
import { nextTurn } from "#platform/threads";
import type { EncodeJob, EncodeRun, Piece, Run } from "../../plan/sink.ts";
import { tuning } from "../../settings.ts";
import { sharedTotal } from "../../vector/shared-memory.ts";
import { claim, type Job, type Report, type Wave } from "./messages.ts";
import { dismiss, enlist, type Helper, type Listener, waitFor } from "./pool.ts";
import { portable } from "./portable.ts";
import { sharing } from "./share.ts";

/** A worker has its next run at hand while the calling thread is busy. */
const RUNS_FOR_A_WORKER = 2;

interface Task {
  readonly wave: Wave<Run>;
  helper?: Helper;
  pieces?: readonly Piece[];
  /** It failed on a worker. The calling thread does it again, and so gets the real error. */
  hasFailed?: boolean;
}

const rowsIn = (run: Run): number => run.reduce((rows, { length }) => rows + length, 0);

class Encoders implements Listener {
  /** In order. */
  readonly tasks: Task[] = [];
  readonly #job: Job | undefined;
  readonly #encode: EncodeRun;
  readonly #threads: number;
  #team: [id: number, members: Helper[]] | undefined;
  #added = 0;
  #rows = 0;
  #death: Error | undefined;
  #wake = (): void => {};

  constructor(job: EncodeJob, encode: EncodeRun, threads: number) {
    [this.#job, this.#encode, this.#threads] = [portable({ kind: "encode", ...job }), encode, threads];
  }

  get isFull(): boolean {
    return this.tasks.length > this.#threads * RUNS_FOR_A_WORKER;
  }

  add(run: Run): void {
    const claimed = new Int32Array(new SharedArrayBuffer(4));
    this.tasks.push({ wave: { first: this.#added++, tasks: [run], claimed } });
    this.#rows += rowsIn(run);
  }

  /** Sends waiting runs to the workers that have few. */
  offer(): void {
    // A short write is over before a worker has started, and a short run before it has been sent.
    if (this.#rows <= 2 * tuning.batchRows) return;
    const loadOf = (helper: Helper): number =>
      this.tasks.filter((each) => each.helper === helper && !each.pieces).length;
    for (const task of this.tasks) {
      if (task.helper || task.pieces || 16 * rowsIn(task.wave.tasks[0]) < tuning.batchRows) continue;
      const [idlest] = this.#members().toSorted((a, b) => loadOf(a) - loadOf(b));
      if (!this.#team || !idlest || (loadOf(idlest) >= RUNS_FOR_A_WORKER && sharing.callerWorks)) return;
      task.helper = idlest;
      idlest.send({ kind: "wave", id: this.#team[0], wave: task.wave });
    }
  }

  /** Does one task here, if any is left. Those that no worker has been sent come first. */
  work(): boolean {
    const own = this.tasks.find(({ helper, pieces, hasFailed }) => !pieces && (!helper || hasFailed));
    const task =
      own ??
      (sharing.callerWorks ? this.tasks.findLast(({ wave, pieces }) => !pieces && claim(wave) === 0) : undefined);
    if (task) task.pieces = this.#encode(task.wave.tasks[0]);
    return task !== undefined;
  }

  poll(): void {
    for (const helper of this.#team?.[1] ?? []) helper.poll();
    if (this.#death) throw this.#death;
  }

  /** Until `event`, a worker's report or an abort. */
  async wait(event: Promise<unknown> | undefined, signal: AbortSignal): Promise<void> {
    const woken = new Promise<void>((resolve) => {
      this.#wake = resolve;
    });
    const wake = this.#wake;
    event?.then(wake, wake);
    signal.addEventListener("abort", wake);
    await waitFor(this.tasks.length > 0 ? (this.#team?.[1] ?? []) : [], woken);
    signal.removeEventListener("abort", wake);
  }

  report(report: Report): void {
    const task = report.kind === "done" && this.tasks.find(({ wave }) => wave.first === report.task);
    if (task) Object.assign(task, report.result ? { pieces: report.result.pieces } : { hasFailed: true });
    this.#wake();
  }

  died(helper: Helper, error: Error): void {
    if (this.#team?.[1].includes(helper)) this.#death ??= error;
    this.#wake();
  }

  end(): void {
    if (this.#team === undefined) return;
    const [id, members] = this.#team;
    for (const { wave } of this.tasks) claim(wave);
    for (const helper of members) helper.send({ kind: "end", id, confirm: false, sharedBytes: sharedTotal.bytes });
    dismiss(id);
  }

  #members(): Helper[] {
    if (this.#team === undefined && this.#job) {
      this.#team = enlist(this.#threads - 1, this);
      for (const helper of this.#team[1]) helper.send({ kind: "start", id: this.#team[0], job: this.#job, tuning });
    }
    return this.#team?.[1] ?? [];
  }
}

/** Gives each run's pieces, in order. If it is left while the query is at work on a run, it aborts `query`. */
export async function* encodeRuns(
  job: EncodeJob,
  runs: AsyncIterable<Run>,
  encode: EncodeRun,
  threads: number,
  query: AbortController,
): AsyncGenerator<readonly Piece[]> {
  const encoders = new Encoders(job, encode, threads);
  const source = runs[Symbol.asyncIterator]();
  const failures: unknown[] = [];
  let asking: Promise<void> | undefined;
  let isExhausted = false;
  async function ask(): Promise<void> {
    try {
      const next = await source.next();
      if (next.done) isExhausted = true;
      else encoders.add(next.value);
    } catch (error) {
      isExhausted = true;
      failures.push(error);
    }
    asking = undefined;
  }
  try {
    while (!isExhausted || encoders.tasks.length > 0) {
      query.signal.throwIfAborted();
      encoders.poll();
      encoders.offer();
      if (!asking && !isExhausted && !encoders.isFull) {
        asking = ask();
        // Runs that are at hand go out to the workers before this thread gets busy.
        await Promise.race([asking, nextTurn()]);
      } else if (encoders.tasks[0]?.pieces) yield encoders.tasks.shift()?.pieces ?? [];
      else if (!encoders.work()) await encoders.wait(asking, query.signal);
    }
    if (failures.length > 0) throw failures[0];
  } finally {
    encoders.end();
    if (asking) query.abort();
    await asking;
    await source.return?.();
  }
}
