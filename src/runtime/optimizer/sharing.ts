import { inputsOf, nodesOf, perPlan } from "../plan/inputs.ts";
import type { Plan } from "../plan/nodes.ts";
import { callsClosure, hasAnyEffects } from "../plan/traverse.ts";

const BLOCKING: ReadonlySet<Plan["kind"]> = new Set(["aggregate", "sort", "mapGroups", "window"]);
const COSTLY: ReadonlySet<Plan["kind"]> = new Set([...BLOCKING, "join", "distinct"] as const);

/** Whether running it again would cost more than keeping its rows. Reading columns again does not, but parsing text does. */
export const isCostly: (plan: Plan) => boolean = /* @__PURE__ */ perPlan((plan) => {
  if (plan.kind === "scan")
    return plan.source.kind === "files" && (plan.source.format === "csv" || plan.source.format === "json");
  return COSTLY.has(plan.kind) || callsClosure(plan) || inputsOf(plan).some(isCostly);
});

/**
 * The nodes that several others read, and that are to run once for all of them. One with effects runs for each, as it
 * was written to. So does one whose rows stream to a limit, which may want few of them where there is no end.
 */
export function sharedNodes(root: Plan): Set<Plan> {
  const [readers, stopsEarly, shared] = [new Map<Plan, number>(), new Set<Plan>(), new Set<Plan>()];
  for (const plan of nodesOf(root).reverse()) {
    const streams = stopsEarly.has(plan) && !BLOCKING.has(plan.kind);
    const times = readers.get(plan) ?? 1;
    if (times > 1 && !streams && isCostly(plan) && !hasAnyEffects(plan)) shared.add(plan);
    for (const input of inputsOf(plan)) {
      readers.set(input, (readers.get(input) ?? 0) + (shared.has(plan) ? 1 : times));
      if (streams || plan.kind === "limit") stopsEarly.add(input);
    }
  }
  return shared;
}
