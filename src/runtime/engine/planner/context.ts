import type { KeyPart } from "../../codegen/fragment.ts";
import type { Plan } from "../../plan/nodes.ts";
import type { Estimates } from "./estimates.ts";
import type { Flow, Stages } from "./flow.ts";
import type { FilterSpec } from "./stage.ts";

/** A key filter on its way from a join down to a scan. Its key reads the rows of the node that it has reached. */
export interface PassedFilter {
  readonly key: KeyPart;
  readonly filter: FilterSpec;
  /** About what share of the rows it lets through. */
  readonly share: number;
}

/** What the nodes above want of a node's rows. */
export interface Want {
  /** False where nothing above can tell one order of the rows from another. */
  readonly needsOrder: boolean;
  /** Whether a limit above may want only the first of them. */
  readonly mayStop: boolean;
  /** Whether something above looks at partitions. Until then, `repartition` has nothing to do. */
  readonly needsPartitions: boolean;
  /** Rows that these drop will match nothing above, so they need not be given. */
  readonly filters: readonly PassedFilter[];
}

/** All the rows, in order. */
export const ALL_ROWS: Want = { needsOrder: true, mayStop: false, needsPartitions: false, filters: [] };

/** What the planning of each kind of node is given. */
export interface Context {
  readonly stages: Stages;
  readonly estimates: Estimates;
  /** The nodes that run once for all those that read them. */
  readonly shared: ReadonlySet<Plan>;
  flowOf(plan: Plan, want: Want): Promise<Flow>;
  /** The number under which `plan` is measured, if the query is. */
  nodeOf(plan: Plan): number | undefined;
  /** `flow`, which gives the rows of `plan`, with its new steps charged to that node. */
  measured(plan: Plan, flow: Flow): Flow;
}
