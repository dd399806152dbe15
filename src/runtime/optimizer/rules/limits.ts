import type { Plan } from "../../plan/nodes.ts";
import type { Rule } from "./rule.ts";

/** Whether `plan` is known to give at most `count` rows. */
function isWithin(plan: Plan, count: number): boolean {
  if (plan.kind === "limit") return plan.count <= count;
  if (plan.kind === "sort") return (plan.limit ?? Number.POSITIVE_INFINITY) <= count;
  if (plan.kind === "union") return false;
  return plan.kind === "project" && isWithin(plan.input, count);
}

export const combineLimits: Rule = (plan) =>
  plan.kind === "limit" && plan.input.kind === "limit"
    ? { ...plan.input, count: Math.min(plan.count, plan.input.count) }
    : undefined;

/** A projection gives one row for each. A filter or a flatMap does not, so a limit stays above those. */
export const pushLimitThroughProject: Rule = (plan) =>
  plan.kind === "limit" && plan.input.kind === "project"
    ? { ...plan.input, input: { ...plan, input: plan.input.input } }
    : undefined;

/** No input of a union needs to give more than the whole. */
export const pushLimitThroughUnion: Rule = (plan) => {
  if (plan.kind !== "limit" || plan.input.kind !== "union") return undefined;
  const { inputs } = plan.input;
  if (inputs.every((input) => isWithin(input, plan.count))) return undefined;
  return { ...plan, input: { kind: "union", inputs: inputs.map((input) => ({ ...plan, input })) } };
};

/** Tells a scan how few rows are wanted, so that it reads only the start of a file. */
export const pushLimitIntoScan: Rule = (plan) => {
  if (plan.kind !== "limit" || plan.input.kind !== "scan") return undefined;
  const isKnown = plan.input.limit !== undefined && plan.input.limit <= plan.count;
  return isKnown ? undefined : { ...plan, input: { ...plan.input, limit: plan.count } };
};

/** A limit straight after a sort keeps only the best rows so far. */
export const useTopK: Rule = (plan) =>
  plan.kind === "limit" && plan.input.kind === "sort"
    ? { ...plan.input, limit: Math.min(plan.count, plan.input.limit ?? plan.count) }
    : undefined;
