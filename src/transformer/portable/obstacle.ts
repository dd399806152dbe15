import type { ts } from "ts-morph";
import { OBSTACLES } from "../diagnostics/obstacles.ts";
import type { Obstacle } from "../result.ts";
import { positionOf, quote } from "../syntax/positions.ts";

export type Cause = keyof typeof OBSTACLES;

/** A construct that keeps a function on the calling thread. */
export interface Refusal {
  readonly kind: "refusal";
  readonly cause: Cause;
  readonly node: ts.Node;
  readonly subject?: string;
}

export function refusal(cause: Cause, node: ts.Node, subject?: string): Refusal {
  return { kind: "refusal", cause, node, subject };
}

export function obstacleOf({ cause, node, subject = quote(node) }: Refusal): Obstacle {
  const { reason, remedy } = OBSTACLES[cause];
  return { ...positionOf(node), reason: reason(subject), remedy };
}
