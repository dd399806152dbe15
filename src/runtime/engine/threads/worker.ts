// The entry of a worker thread. It is bundled into source text, so that no bundler has to know of it.
import { type MessagePort, workerData } from "node:worker_threads";
import { thread } from "../../codegen/simd/vectorize.ts";
import { tuning } from "../../settings.ts";
import { takeUsage } from "../../usage.ts";
import { releaseBlocksOf, retention, Workspace } from "../../vector/buffers.ts";
import { runnerFor } from "../tasks/jobs.ts";
import { type Runner, sizeOf } from "../tasks/runner.ts";
import {
  claim,
  HEAD_RESULTS,
  HEAD_TASK,
  IS_HELD_BACK,
  IS_STOPPED,
  kilobytes,
  NEXT_TASK,
  type Order,
  type Report,
  type Start,
  WAITING_KILOBYTES,
} from "./messages.ts";

const { port, slot } = workerData as { port: MessagePort; slot: number };
thread.slot = slot;

/** Buffers are copied, not transferred: once any is detached, V8 checks for that in every typed-array loop of the thread. */
const report = (message: Report): void => port.postMessage(message);

const nextTurn = (): Promise<void> => new Promise((resolve) => setImmediate(resolve));

/** This thread's part in one job. */
class Share {
  readonly finished: Promise<void>;
  private readonly start: Start;
  private readonly tasks = new Map<number, unknown>();
  private readonly workspace = new Workspace();
  private runner: Runner<unknown, unknown> | undefined;
  private offered = 0;
  private wake = (): void => {};

  constructor(start: Start) {
    this.start = start;
    this.finished = this.work();
  }

  take(first: number, tasks: readonly unknown[]): void {
    for (const [index, task] of tasks.entries()) this.tasks.set(first + index, task);
    this.offered = Math.max(this.offered, first + tasks.length);
    this.wake();
  }

  private get isStopped(): boolean {
    return Atomics.load(this.start.counters, IS_STOPPED) !== 0;
  }

  private sleep(): Promise<void> {
    return new Promise((resolve) => {
      this.wake = resolve;
    });
  }

  /** Whether the task must wait until the calling thread has taken some results. If so, that thread will wake this one. */
  private isHeldBack(task: number, resultsSent: number): boolean {
    const { counters, mostWaitingBytes } = this.start;
    const isBackedUp = (): boolean =>
      Atomics.load(counters, WAITING_KILOBYTES) > kilobytes(mostWaitingBytes) &&
      (Atomics.load(counters, HEAD_TASK) !== task || Atomics.load(counters, HEAD_RESULTS) < resultsSent);
    if (this.isStopped || !isBackedUp()) return false;
    Atomics.store(counters, IS_HELD_BACK, 1);
    return isBackedUp();
  }

  private async work(): Promise<void> {
    const { counters } = this.start;
    while (!this.isStopped) {
      const number = this.isHeldBack(Atomics.load(counters, NEXT_TASK), 0) ? undefined : claim(counters, this.offered);
      if (number === undefined) await this.sleep();
      else {
        const task = this.tasks.get(number);
        for (const earlier of this.tasks.keys()) if (earlier <= number) this.tasks.delete(earlier);
        await this.run(number, task);
        // Other jobs, and more tasks of this one, may be waiting.
        await nextTurn();
      }
    }
    this.runner?.close?.();
    this.workspace.close();
  }

  /** Results go in one message at the end, unless they grow large. */
  private async run(number: number, task: unknown): Promise<void> {
    const { id, job, holder, counters, mostWaitingBytes } = this.start;
    let [results, bytes, sentCount]: [unknown[], number, number] = [[], 0, 0];
    const send = (kind: "more" | "done" | "failed", lost?: string): void => {
      const sent = results.reduce((total: number, result) => total + kilobytes(sizeOf(result)), 0);
      report({ kind, id, task: number, results, thread: slot, usage: takeUsage(), lost });
      Atomics.add(counters, WAITING_KILOBYTES, sent);
      [results, bytes, sentCount] = [[], 0, sentCount + results.length];
    };
    try {
      this.runner ??= await runnerFor(job, { holder, workspace: this.workspace });
      for (const result of this.runner.run(task)) {
        if (this.isStopped) return;
        if (result === undefined) continue;
        results.push(result);
        bytes += sizeOf(result);
        if (bytes <= Math.max(mostWaitingBytes / 4, LEAST_SENT_BYTES)) continue;
        send("more");
        while (this.isHeldBack(number, sentCount)) await this.sleep();
      }
      send("done");
    } catch (error) {
      if (sentCount === 0) results = [];
      send("failed", sentCount > 0 ? String(error) : undefined);
    }
  }
}

const LEAST_SENT_BYTES = 1 << 20;
const PRESSURE_BYTES = 64 << 20;
const pressure = { feltAt: 0, ballast: new ArrayBuffer(0) };

/** Shared memory is freed only once this thread has collected its references too, which nothing else would make it do. */
function feelPressure(sharedBytes: number): void {
  if (sharedBytes - pressure.feltAt < PRESSURE_BYTES) return;
  Object.assign(pressure, { feltAt: sharedBytes, ballast: new ArrayBuffer(PRESSURE_BYTES) });
}

const shares = new Map<number, Share>();

async function obey(order: Order): Promise<void> {
  if (order.kind === "release") releaseBlocksOf(order.holder);
  else if (order.kind === "tasks") {
    feelPressure(order.sharedBytes);
    shares.get(order.id)?.take(order.first, order.tasks);
  } else if (order.kind === "start") {
    Object.assign(tuning, order.tuning);
    retention.bytes = order.retainedBytes;
    shares.set(order.id, new Share(order));
  } else {
    const share = shares.get(order.id);
    shares.delete(order.id);
    share?.take(0, []);
    await share?.finished;
    if (order.confirm) report({ kind: "ended", id: order.id });
  }
}

port.on("message", obey);
