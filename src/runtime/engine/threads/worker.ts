// The entry of a worker thread. It is bundled into source text, so that no bundler has to know of it.
import { type MessagePort, workerData } from "node:worker_threads";
import { thread } from "../../codegen/simd/vectorize.ts";
import { openReader } from "../../io/files/open-reader.ts";
import { openEncoder } from "../../io/sinks/open-encoder.ts";
import type { Run } from "../../plan/sink.ts";
import { tuning } from "../../settings.ts";
import { FragmentRunner, type Runner } from "../schedule/task.ts";
import { Gatherer } from "../sort/gather.ts";
import { Sorter } from "../sort/sorter.ts";
import { claim, type Job, type Order, type Report, type Wave } from "./messages.ts";

const { port, slot } = workerData as { port: MessagePort; slot: number };
thread.slot = slot;

/** A job's runner is made when this thread first claims one of its tasks. */
const jobs = new Map<number, { job: Job; runner?: Runner<unknown> }>();

/** Buffers are copied, not transferred: once any is detached, V8 checks for that in every typed-array loop of the thread. */
function report(message: Report): void {
  port.postMessage(message);
}

async function runnerFor(job: Job): Promise<Runner<unknown>> {
  if (job.kind === "sort") return new Sorter(job);
  if (job.kind === "gather") return new Gatherer(job);
  if (job.kind === "encode") {
    const encode = await openEncoder(job);
    return { run: (run) => ({ batches: [], pieces: encode(run as Run) }), close() {} };
  }
  return new FragmentRunner(job.fragment, job.request && (await openReader(job.request)));
}

async function work(id: number, wave: Wave): Promise<void> {
  const state = jobs.get(id);
  for (let position = claim(wave); state && position !== undefined; position = claim(wave)) {
    const task = wave.first + position;
    try {
      state.runner ??= await runnerFor(state.job);
      const result = state.runner.run(wave.tasks[position]);
      report({ kind: "done", id, task, result: result.failure ? undefined : result });
    } catch (error) {
      // A sort works in place, so a part that failed halfway cannot be done again.
      if (state.job.kind === "sort") throw error;
      report({ kind: "done", id, task });
    }
  }
}

const PRESSURE_BYTES = 128 << 20;
const pressure = { feltAt: 0, ballast: new ArrayBuffer(0) };

/** Shared memory is freed only once this thread has collected its references too, which nothing else would make it do. */
function feelPressure(sharedBytes: number): void {
  if (sharedBytes - pressure.feltAt < PRESSURE_BYTES) return;
  Object.assign(pressure, { feltAt: sharedBytes, ballast: new ArrayBuffer(PRESSURE_BYTES) });
}

async function obey(order: Order): Promise<void> {
  const { id } = order;
  if (order.kind === "start") {
    Object.assign(tuning, order.tuning);
    jobs.set(id, { job: order.job });
  } else if (order.kind === "wave") await work(id, order.wave);
  else {
    jobs.get(id)?.runner?.close();
    jobs.delete(id);
    feelPressure(order.sharedBytes);
    if (order.confirm) report({ kind: "ended", id });
  }
}

let queue = Promise.resolve();
port.on("message", (order: Order) => {
  queue = queue.then(() => obey(order));
});
