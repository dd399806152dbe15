import type { Plan } from "./nodes.ts";
import type { WriteTarget } from "./source.ts";

export interface ActionOptions {
  readonly signal?: AbortSignal;
}

export interface ExplainOptions extends ActionOptions {
  /** Adds the logical and optimized plans. */
  readonly extended?: boolean;
  /** Runs the query, and adds the rows, time and objects decoded for each stage. */
  readonly analyze?: boolean;
  /** Adds the generated loops. */
  readonly codegen?: boolean;
}

/** Where plans run: the embedded engine, or Spark. Each method binds the plan's lambdas before its first `await`. */
export interface Backend {
  /** Decoded rows, in chunks. Leaving the loop early releases everything. */
  rows(plan: Plan, options: ActionOptions): AsyncIterable<unknown[]>;
  /** A plan that reads the rows of `plan` from memory. */
  cache(plan: Plan, options: ActionOptions): Promise<Plan>;
  /** The rows of `plan` are plain objects of the columns to write. */
  write(plan: Plan, target: WriteTarget, options: ActionOptions): Promise<void>;
  explain(plan: Plan, options: ExplainOptions): Promise<string>;
}
