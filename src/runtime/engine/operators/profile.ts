import type { Expr } from "../../expression/nodes.ts";
import { mapChildren } from "../../expression/traverse.ts";
import type { Plan } from "../../plan/nodes.ts";
import { rowType } from "../../plan/row-type.ts";
import { callsClosure, inputsOf, mapExpressions } from "../../plan/traverse.ts";
import type { StageProfile } from "../execution.ts";
import { andThen, type Chunk, type Pipeline, pipelineOver } from "../schedule/pipeline.ts";
import { columnsOf } from "../schedule/run.ts";
import type { Context } from "./operator.ts";

const sharesObjects = (plan: Plan): boolean =>
  ["filter", "project", "flatMap"].includes(plan.kind) && callsClosure(plan);

/** Measures each node of one action. */
export class Profiler {
  private readonly stages: Map<Plan, StageProfile>;
  /** The stage that the clock is running for. */
  private current: StageProfile | undefined;
  private since = 0;
  private readonly decoded = new WeakSet<object>();
  /** Nodes that stay in their consumer's loop, where they share its decoded objects. */
  private readonly fused = new Set<Plan>();

  constructor(stages: Map<Plan, StageProfile>) {
    this.stages = stages;
  }

  async measure(plan: Plan, context: Context, open: (plan: Plan) => Promise<Pipeline>): Promise<Pipeline> {
    const stage = this.stages.get(plan) ?? { rows: 0, milliseconds: 0, decoded: 0 };
    this.stages.set(plan, stage);
    const [input] = inputsOf(plan);
    const follows = sharesObjects(plan) && sharesObjects(input);
    if (follows) this.fused.add(input);
    const getsObjects = follows && input.kind !== "filter";
    const counting = getsObjects ? plan : mapExpressions(plan, (expr) => this.countingObjects(expr, stage));
    const pipeline = await this.timed(stage, () => open(counting));
    if (!this.fused.has(plan)) return pipelineOver(this.chunks(plan, pipeline, stage, context), rowType(plan));
    const condition: Expr = { kind: "closure", fn: () => ++stage.rows, args: [], reason: "counting rows" };
    return andThen(pipeline, { kind: "filter", condition });
  }

  private async *chunks(
    plan: Plan,
    pipeline: Pipeline,
    stage: StageProfile,
    { execution }: Context,
  ): AsyncGenerator<Chunk> {
    const chunks = columnsOf(pipeline, execution)[Symbol.asyncIterator]();
    try {
      for (;;) {
        const next = await this.timed(stage, () => chunks.next());
        if (next.done) return;
        stage.rows += next.value.length;
        yield next.value;
      }
    } finally {
      await chunks.return?.();
      if (plan.kind === "mapGroups" || plan.kind === "mapPartitions") {
        stage.decoded = inputsOf(plan).reduce((rows, input) => rows + (this.stages.get(input)?.rows ?? 0), 0);
      }
    }
  }

  private countingObjects(expr: Expr, stage: StageProfile): Expr {
    const inner = mapChildren(expr, (child) => this.countingObjects(child, stage));
    if (inner.kind !== "closure") return inner;
    const fn = (...args: unknown[]): unknown => {
      for (const arg of args) {
        if (typeof arg !== "object" || arg === null || this.decoded.has(arg)) continue;
        this.decoded.add(arg);
        stage.decoded++;
      }
      return inner.fn(...args);
    };
    return { ...inner, fn };
  }

  /** Charges the time of `work` to `stage`, less what other stages take meanwhile. */
  private async timed<Result>(stage: StageProfile, work: () => Promise<Result>): Promise<Result> {
    const outer = this.switchTo(stage);
    try {
      return await work();
    } finally {
      this.switchTo(outer);
    }
  }

  private switchTo(stage: StageProfile | undefined): StageProfile | undefined {
    const [previous, now] = [this.current, performance.now()];
    if (previous) previous.milliseconds += now - this.since;
    [this.current, this.since] = [stage, now];
    return previous;
  }
}
