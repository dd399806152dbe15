import { inputsOf, nodesOf, rewriteUp } from "../plan/inputs.ts";
import type { Plan, Union } from "../plan/nodes.ts";

function leavesOf(union: Union): Plan[] {
  const [leaves, waiting]: Plan[][] = [[], [union]];
  for (let plan = waiting.pop(); plan; plan = waiting.pop()) {
    if (plan.kind === "union") waiting.push(...plan.inputs.toReversed());
    else leaves.push(plan);
  }
  return leaves;
}

/** Makes a union of unions one, as a loop of `union` calls leaves them thousands deep. */
export function flattenUnions(root: Plan): Plan {
  const outermost = new Set([root, ...nodesOf(root).flatMap((plan) => (plan.kind === "union" ? [] : inputsOf(plan)))]);
  return rewriteUp(root, (plan, original) => {
    const isNested =
      plan.kind === "union" && outermost.has(original) && plan.inputs.some(({ kind }) => kind === "union");
    return isNested ? { ...plan, inputs: leavesOf(plan) } : plan;
  });
}
