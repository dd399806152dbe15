import type { Fragment } from "../../codegen/fragment.ts";
import { Program } from "../../codegen/program.ts";
import { ROW } from "../../expression/build.ts";
import type { Vector } from "../../vector/batch.ts";
import { isColumnar, rearranged } from "../../vector/vectors.ts";
import type { Execution } from "../execution.ts";
import type { Chunk, Chunks } from "./pipeline.ts";
import { survivesFailure } from "./task.ts";

const SLICE_MILLISECONDS = 5;

/** How many rows to do in one go, so that slow closures still let an abort through, and fast ones lose no time. */
export class Pace {
  rows: number;
  private started = 0;

  constructor(rows: number) {
    this.rows = rows;
  }

  start(): void {
    this.started = performance.now();
  }

  stop(rowsDone: number): void {
    const elapsed = performance.now() - this.started;
    if (elapsed > SLICE_MILLISECONDS * 4) this.rows = Math.ceil(this.rows / 4);
    else if (elapsed < SLICE_MILLISECONDS && rowsDone === this.rows) this.rows *= 4;
  }
}

/** The chunk's rows after `fragment`, if that takes no loop. */
export function withoutLoop(vector: Vector, { type, steps, sink }: Fragment): Vector | undefined {
  if (sink.kind !== "columns" || !isColumnar(vector)) return undefined;
  let [result, resultType]: [Vector | undefined, typeof type] = [vector, type];
  for (const step of [...steps, { kind: "project", value: ROW, type: sink.type } as const]) {
    if (step.kind !== "project" || result === undefined) return undefined;
    result = rearranged(result, resultType, step.value, step.type);
    resultType = step.type;
  }
  return result;
}

/** Runs `fragment` on the calling thread, over each row once and in order. */
export async function* runSerially(chunks: Chunks, fragment: Fragment, execution: Execution): AsyncGenerator<Chunk> {
  const program = new Program(fragment);
  const isPartial = fragment.sink.kind === "groups";
  const pace = new Pace(16);
  let last: Chunk | undefined;
  const results = (): Chunk[] =>
    program.sink.take().map((batch) => ({ ...batch, morsel: last?.morsel ?? 0, partition: last?.partition }));

  try {
    reading: for await (const chunk of chunks) {
      if (isPartial && last && chunk.morsel !== last.morsel) {
        yield* results();
        program.reset();
      }
      last = chunk;
      const vector = chunk.order ? undefined : withoutLoop(chunk.vector, fragment);
      if (vector) yield { ...chunk, vector };
      for (let from = 0; !vector && from < chunk.length; ) {
        const to = Math.min(from + pace.rows, chunk.length);
        pace.start();
        const wantsMore = program.run(chunk, from, to);
        pace.stop(to - from);
        if (!wantsMore) break reading;
        if (!isPartial) yield* results();
        from = to;
        await execution.breathe();
      }
    }
  } catch (error) {
    // A limit further on may be met by the rows before the error, which then never appears.
    if (survivesFailure(fragment) && !execution.options.signal?.aborted) yield* results();
    throw error;
  }
  yield* results();
}
