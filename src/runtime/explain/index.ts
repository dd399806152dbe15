import type { Plan } from "../plan/nodes.ts";
import { planText } from "./tree.ts";

export { planText };

export function section(title: string, text: string): string {
  return `== ${title} ==\n${text}`;
}

/** What `extended` adds ahead of any backend's physical plan. */
export function logicalSections(bound: Plan, optimized: Plan): string[] {
  return [section("Logical Plan", planText(bound)), section("Optimized Logical Plan", planText(optimized))];
}
