// Walks over plans. A plan can be thousands of nodes deep, and can reach one node by many paths, so none of these recurses.
import { mapItems, updated } from "../expression/traverse.ts";
import type { Plan } from "./nodes.ts";

/** Rewrites the inputs, in order. Gives `plan` itself if none changes. */
export function mapInputs(plan: Plan, rewrite: (input: Plan) => Plan): Plan {
  if (plan.kind === "scan") return plan;
  if (plan.kind === "join") return updated(plan, { left: rewrite(plan.left), right: rewrite(plan.right) });
  if (plan.kind === "union") return updated(plan, { inputs: mapItems(plan.inputs, (input) => rewrite(input)) });
  if (plan.kind !== "mapGroups") return updated(plan, { input: rewrite(plan.input) });
  return updated(plan, { sides: mapItems(plan.sides, (side) => updated(side, { input: rewrite(side.input) })) });
}

export function inputsOf(plan: Plan): Plan[] {
  const inputs: Plan[] = [];
  mapInputs(plan, (input) => {
    inputs.push(input);
    return input;
  });
  return inputs;
}

/** Each node once, after its inputs. It leaves out those that `skips` picks, and what lies only beneath them. */
export function nodesOf(root: Plan, skips: (plan: Plan) => boolean = () => false): Plan[] {
  const [found, entered, waiting] = [new Set<Plan>(), new Set<Plan>(), [root]];
  for (let plan = waiting.at(-1); plan; plan = waiting.at(-1)) {
    if (entered.has(plan)) found.add(waiting.pop() as Plan);
    else {
      entered.add(plan);
      for (const input of inputsOf(plan).reverse()) if (!found.has(input) && !skips(input)) waiting.push(input);
    }
  }
  return [...found];
}

/** Rewrites each node once, after its inputs. A node that two others read is still one node afterwards. */
export function rewriteUp(root: Plan, rewrite: (plan: Plan, original: Plan) => Plan): Plan {
  const rewritten = new Map<Plan, Plan>();
  for (const plan of nodesOf(root))
    rewritten.set(
      plan,
      rewrite(
        mapInputs(plan, (input) => rewritten.get(input) as Plan),
        plan,
      ),
    );
  return rewritten.get(root) as Plan;
}

/** `compute`, run once for each node. When it runs, it has been run for the node's inputs. */
export function perPlan<Result>(compute: (plan: Plan) => Result): (plan: Plan) => Result {
  const results = new WeakMap<Plan, Result>();
  return (plan) => {
    if (!results.has(plan))
      for (const node of nodesOf(plan, (input) => results.has(input))) results.set(node, compute(node));
    return results.get(plan) as Result;
  };
}
