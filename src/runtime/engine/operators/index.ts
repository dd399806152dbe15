import type { Step } from "../../codegen/fragment.ts";
import type { Expr, Site } from "../../expression/nodes.ts";
import { allNodes } from "../../expression/traverse.ts";
import { dispatchPlan, type Plan, type PlanTable } from "../../plan/nodes.ts";
import { rowType } from "../../plan/row-type.ts";
import type { Execution } from "../execution.ts";
import { andThen, type Pipeline } from "../schedule/pipeline.ts";
import { aggregate, distinct } from "./aggregate.ts";
import { join } from "./join.ts";
import { mapGroups } from "./map-groups.ts";
import type { Context } from "./operator.ts";
import { mapPartitions, partitionCount, repartition } from "./partitions.ts";
import { Profiler } from "./profile.ts";
import { scan } from "./scan.ts";
import { sortRows } from "./sort.ts";

async function step(input: Plan, { open, keepsPartitions }: Context, next: Step): Promise<Pipeline> {
  return andThen(await open(input, keepsPartitions), next);
}

const noRows = (plan: Plan): Pipeline => ({
  feed: { kind: "memory", tasks: [], isLarge: false },
  type: rowType(plan),
  steps: [],
});

function firstSite(expr: Expr): Site | undefined {
  return allNodes(expr).flatMap((node) => ("at" in node && node.at) || [])[0];
}

const OPERATORS: PlanTable<[Context], Promise<Pipeline>> = {
  scan,
  filter: ({ input, condition }, context) => step(input, context, { kind: "filter", condition }),
  project: ({ input, value, type }, context) => step(input, context, { kind: "project", value, type }),
  flatMap: ({ input, values, type }, context) =>
    step(input, context, { kind: "flatMap", values, type, at: firstSite(values) }),
  sample: ({ input, fraction, seed }, context) => step(input, context, { kind: "sample", fraction, seed }),
  limit: async (plan, { open }) =>
    plan.count > 0 ? andThen(await open(plan.input), { kind: "limit", count: plan.count }) : noRows(plan),
  sort: async (plan, { open, execution }) =>
    plan.limit === 0 ? noRows(plan) : sortRows(await open(plan.input), plan.keys, plan.limit, execution),
  union: async (plan, { open, keepsPartitions }) => {
    const branches = plan.inputs.map((input) => ({
      open: () => open(input, keepsPartitions),
      partitions: partitionCount(input),
    }));
    return { feed: { kind: "union", branches }, type: rowType(plan), steps: [] };
  },
  aggregate,
  distinct,
  join: (plan, context) => join(plan, context),
  mapGroups,
  mapPartitions,
  repartition,
};

export function contextOf(execution: Execution): Context {
  const { profile } = execution.options;
  const profiler = profile && new Profiler(profile);
  const open = (plan: Plan, keepsPartitions = false): Promise<Pipeline> => {
    const context = { execution, keepsPartitions, open };
    const operate = (node: Plan): Promise<Pipeline> => dispatchPlan(OPERATORS, node, context);
    return profiler ? profiler.measure(plan, context, operate) : operate(plan);
  };
  return { execution, keepsPartitions: false, open };
}
