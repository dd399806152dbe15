import { defaultMemoryLimit } from "#platform/memory";
import { nextTurn } from "#platform/threads";
import type { Plan } from "../plan/nodes.ts";
import { inputsOf } from "../plan/traverse.ts";
import { settings } from "../settings.ts";
import { MOST_BYTES } from "../vector/writers.ts";

export interface StageProfile {
  rows: number;
  milliseconds: number;
  /** The objects that were built for closures. */
  decoded: number;
}

export interface ExecuteOptions {
  readonly signal?: AbortSignal;
  /** Gets an entry for each node that runs. Stages then run one by one, so that each can be timed. */
  readonly profile?: Map<Plan, StageProfile>;
}

/** How long an action may keep the event loop waiting. */
const TURN_MILLISECONDS = 25;

const HOLDS_ROWS: ReadonlySet<Plan["kind"]> = /* @__PURE__ */ new Set([
  "aggregate",
  "distinct",
  "join",
  "sort",
  "mapGroups",
  "mapPartitions",
  "repartition",
] as const);

function holdersIn(plan: Plan): number {
  const holds = HOLDS_ROWS.has(plan.kind) && !(plan.kind === "aggregate" && plan.keys.length === 0);
  return inputsOf(plan).reduce((count, input) => count + holdersIn(input), Number(holds));
}

/** What the operators of one action share. */
export class Execution {
  readonly options: ExecuteOptions;
  /** The bytes that one operator may hold. */
  readonly budget: number;
  /** When this is set, nothing runs, and each loop's source goes here. */
  listing: string[] | undefined;
  /** What to release when the action ends, however it does. */
  readonly cleanUps: (() => void)[] = [];
  private turnStart = performance.now();

  constructor(plan: Plan, options: ExecuteOptions) {
    this.options = options;
    const fallback = defaultMemoryLimit();
    const limit = (settings.memoryLimit ?? fallback) / Math.max(1, holdersIn(plan));
    // Where nothing can spill there is no limit. Rows count twice against it, so no column passes MOST_BYTES.
    this.budget = fallback === Number.POSITIVE_INFINITY ? fallback : Math.min(limit, MOST_BYTES * 2);
  }

  /** Lets timers and I/O run now and then, and throws once the action is aborted. */
  async breathe(): Promise<void> {
    if (performance.now() - this.turnStart > TURN_MILLISECONDS) {
      await nextTurn();
      this.turnStart = performance.now();
    }
    this.options.signal?.throwIfAborted();
  }

  close(): void {
    for (const cleanUp of this.cleanUps.splice(0)) cleanUp();
  }
}
