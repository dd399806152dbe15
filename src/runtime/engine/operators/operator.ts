import type { Plan } from "../../plan/nodes.ts";
import type { Execution } from "../execution.ts";
import type { Pipeline } from "../schedule/pipeline.ts";

/** What an operator is given besides its node. */
export interface Context {
  readonly execution: Execution;
  /** Whether something further on looks at partitions. Until then, `repartition` has nothing to do. */
  readonly keepsPartitions: boolean;
  /** The pipeline of an input. It runs nothing but the right sides of joins, and sorts. */
  open(plan: Plan, keepsPartitions?: boolean): Promise<Pipeline>;
}
