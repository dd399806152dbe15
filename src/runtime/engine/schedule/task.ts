import { tallyOf } from "#platform/simd";
import type { Fragment, Step } from "../../codegen/fragment.ts";
import { Program } from "../../codegen/program.ts";
import type { Piece } from "../../plan/sink.ts";
import type { ScanRequest, Split, SplitOutcome, SplitReader } from "../../plan/source.ts";
import type { DataType } from "../../schema/types.ts";
import { fixedArrayOf } from "../../vector/arrays.ts";
import type { Batch, Input } from "../../vector/batch.ts";

/** Rows that are in memory, or that can be counted out. */
export type MemoryTask = { readonly inputs: readonly Input[] } | { readonly start: number; readonly length: number };

/** The rows that one thread passes through a fragment in one go. Where tasks are cut depends on the data alone. */
export type Task = MemoryTask | { readonly split: Split };

export interface FragmentJob {
  readonly kind: "fragment";
  readonly fragment: Fragment;
  readonly request?: ScanRequest;
}

/** An error that waits until the rows before it have been given. Anything can be thrown, `undefined` too. */
export interface Failure {
  readonly error: unknown;
}

export interface TaskResult {
  /** After a failure, what came of the rows before it. */
  readonly batches: readonly Batch[];
  readonly failure?: Failure;
  readonly outcome?: SplitOutcome;
  readonly pieces?: readonly Piece[];
}

/** Does the tasks of one job on one thread. */
export interface Runner<Work = Task> {
  run(task: Work): TaskResult;
  close(): void;
}

export async function* runAlone<Work>(
  tasks: Iterable<Work> | AsyncIterable<Work>,
  runner: Runner<Work>,
): AsyncGenerator<readonly [Work, TaskResult]> {
  for await (const task of tasks) yield [task, runner.run(task)];
}

export function inputsOf(task: MemoryTask, type: DataType): readonly Input[] {
  if ("inputs" in task) return task.inputs;
  const { start, length } = task;
  const values = new (fixedArrayOf(type) ?? Float64Array)(length) as Float64Array;
  for (let i = 0; i < length; i++) values[i] = start + i;
  return [{ length, vector: { kind: "fixed", values } }];
}

/** Half-finished states must not be merged, but keys that were seen before an error still count. */
export const survivesFailure = ({ sink }: Fragment): boolean =>
  sink.kind !== "groups" || sink.accumulators.length === 0;

export class FragmentRunner implements Runner {
  readonly program: Program;
  readonly reader: SplitReader | undefined;
  readonly tally: ReturnType<typeof tallyOf>;
  private readonly fragment: Fragment;

  constructor(fragment: Fragment, reader?: SplitReader) {
    const filters = (reader?.remainingFilters ?? []).map((condition): Step => ({ kind: "filter", condition }));
    this.fragment = fragment;
    this.reader = reader;
    this.tally = tallyOf(fragment);
    this.program = new Program({ ...fragment, steps: [...filters, ...fragment.steps] });
  }

  run(task: Task): TaskResult {
    const tallied = "inputs" in task ? this.tally?.run(task.inputs) : undefined;
    if (tallied) return { batches: [tallied] };
    const { program, fragment } = this;
    let failure: TaskResult["failure"];
    const deliver = (input: Input): boolean => {
      try {
        return program.run(input);
      } catch (error) {
        failure = { error };
        return false;
      }
    };
    program.reset();
    let outcome: SplitOutcome | undefined;
    if ("split" in task) outcome = this.reader?.read(task.split, deliver);
    else inputsOf(task, fragment.type).every(deliver);
    if (outcome?.error !== undefined) failure ??= { error: outcome.error };
    return { batches: failure && !survivesFailure(fragment) ? [] : program.sink.take(), failure, outcome };
  }

  close(): void {
    this.reader?.close();
  }
}
