import { openReader, openScan } from "#platform/files";
import { shareTasks } from "#platform/threads";
import { BLOCK_ROWS } from "../../codegen/code.ts";
import type { Fragment } from "../../codegen/fragment.ts";
import type { FileScan, Split } from "../../plan/source.ts";
import { tuning } from "../../settings.ts";
import type { Execution } from "../execution.ts";
import type { Chunk, FileFeed, MemoryFeed } from "./pipeline.ts";
import {
  type FragmentJob,
  FragmentRunner,
  type MemoryTask,
  type Runner,
  runAlone,
  type Task,
  type TaskResult,
} from "./task.ts";

type Tasks = Iterable<Task> | AsyncIterable<Task>;

function resultsOf(
  job: FragmentJob,
  tasks: Tasks,
  runner: Runner,
  isLarge: boolean,
  execution: Execution,
): AsyncGenerator<readonly [Task, TaskResult]> {
  return isLarge ? shareTasks(job, tasks, runner, execution) : runAlone(tasks, runner);
}

function* deliver({ batches, failure }: TaskResult, morsel: number, partition?: number): Generator<Chunk> {
  for (const batch of batches) yield { ...batch, morsel, partition };
  if (failure) throw failure.error;
}

/** Work that takes less than this is over before another thread has been told of it and has answered. */
const SHARING_MILLISECONDS = 5;

function isQuick({ tasks }: MemoryFeed, { program, tally }: FragmentRunner): boolean {
  const inputs = Array.isArray(tasks) ? tasks.flatMap((task: MemoryTask) => ("inputs" in task ? task.inputs : [])) : [];
  const isTimed = inputs.length > 0 && inputs[0].length >= BLOCK_ROWS && !tally?.suits(inputs[0]);
  const pace = isTimed ? program.paceFor(inputs[0]) : undefined;
  return pace !== undefined && pace * inputs.reduce((rows, { length }) => rows + length, 0) < SHARING_MILLISECONDS;
}

export async function* runOverMemory(
  feed: MemoryFeed,
  fragment: Fragment,
  execution: Execution,
): AsyncGenerator<Chunk> {
  const job: FragmentJob = { kind: "fragment", fragment };
  const runner = new FragmentRunner(fragment);
  const isLarge = feed.isLarge && !isQuick(feed, runner);
  let morsel = 0;
  for await (const [task, result] of resultsOf(job, feed.tasks, runner, isLarge, execution)) {
    yield* deliver(result, morsel++, "inputs" in task ? task.inputs[0].partition : undefined);
    await execution.breathe();
  }
}

async function* splitTasks(scan: FileScan): AsyncGenerator<Task> {
  for await (const split of scan.splits()) yield { split };
}

export async function* runOverFiles(feed: FileFeed, fragment: Fragment, execution: Execution): AsyncGenerator<Chunk> {
  const scan = await openScan(feed.scan, execution.options.signal);
  let runner: Runner | undefined;
  try {
    const job: FragmentJob = { kind: "fragment", fragment, request: scan.request };
    runner = new FragmentRunner(fragment, await openReader(scan.request));
    const isLarge = scan.totalBytes > tuning.splitBytes * 2;
    let [morsel, seamEnd]: [number, number | undefined] = [0, undefined];
    for await (const [task, guessed] of resultsOf(job, splitTasks(scan), runner, isLarge, execution)) {
      if (!("split" in task)) continue;
      const start = guessed.outcome?.seam?.start;
      const split: Split = start === undefined || start === seamEnd ? task.split : { ...task.split, resumeAt: seamEnd };
      const result: TaskResult = split === task.split ? guessed : runner.run({ split });
      seamEnd = result.outcome?.seam?.end;
      await scan.finished(split, result.outcome ?? {});
      yield* deliver(result, morsel++);
      await execution.breathe();
    }
  } finally {
    runner?.close();
    scan.close();
  }
}
