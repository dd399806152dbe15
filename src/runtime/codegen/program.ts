import type { Input } from "../vector/batch.ts";
import { layoutOf } from "../vector/vectors.ts";
import { BLOCK_ROWS, Code, type Compiled } from "./code.ts";
import type { Fragment, Step } from "./fragment.ts";
import { writeLoop } from "./loop.ts";
import { createSink, type Sink } from "./sinks.ts";

interface Loop {
  readonly code: Code;
  readonly run: Compiled;
}

/** The milliseconds that each loop has lately taken for a row, which says whether more threads would pay. */
const paces = new WeakMap<Compiled, number>();

/** A fragment as it runs on one thread in one action: its state, and a loop for each layout of batch that it meets. */
export class Program {
  readonly sink: Sink;
  private readonly fragment: Fragment;
  private readonly loops = new Map<string, Loop>();
  private readonly states = new Map<Step, unknown>();

  constructor(fragment: Fragment, sink = createSink(fragment.sink)) {
    this.fragment = fragment;
    this.sink = sink;
  }

  /** Passes some rows to the sink. False once a limit is reached. After an error, the sink has the rows before it. */
  run(input: Input, from = 0, to = input.length): boolean {
    const { code, run } = this.loopFor(input);
    const started = performance.now();
    try {
      let start = from;
      do {
        if (!run(code.values, input, start, Math.min(start + BLOCK_ROWS, to))) return false;
        start += BLOCK_ROWS;
      } while (start < to);
      if (to - from >= BLOCK_ROWS) {
        const pace = (performance.now() - started) / (to - from);
        paces.set(run, ((paces.get(run) ?? pace) * 3 + pace) / 4);
      }
      return true;
    } finally {
      for (const finish of code.afterBatch) finish();
    }
  }

  /** The milliseconds that a row like those of `input` is likely to take, if its loop has run before. */
  paceFor(input: Input): number | undefined {
    return paces.get(this.loopFor(input).run);
  }

  /** Forgets the rows so far, but not what it has learned of dictionaries. */
  reset(): void {
    this.sink.reset?.();
    for (const { code } of this.loops.values()) for (const forget of code.beforeTask) forget();
  }

  /** The source of the loop for batches like `input`. */
  source(input: Input): string {
    const { code } = this.loopFor(input);
    return [code, ...code.helpers].map((part) => part.source()).join("\n");
  }

  private loopFor(input: Input): Loop {
    const layout = `${input.order ? "ordered " : ""}${input.memory ? "wasm " : ""}${layoutOf(input.vector)}`;
    let loop = this.loops.get(layout);
    if (loop === undefined) {
      const code = new Code("loop", "batch, from, to");
      writeLoop(code, this.fragment, input, this.sink, (step) => (create) => {
        if (!this.states.has(step)) this.states.set(step, create());
        return this.states.get(step) as ReturnType<typeof create>;
      });
      loop = { code, run: code.compile() };
      this.loops.set(layout, loop);
    }
    return loop;
  }
}
