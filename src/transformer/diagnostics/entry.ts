import type { ts } from "ts-morph";
import type { Diagnostic } from "../result.ts";
import { positionOf } from "../syntax/positions.ts";

export interface Entry {
  /** Users search for it and scripts match on it, so it is never changed or reused. */
  readonly code: string;
  readonly message: (subject: string) => string;
  readonly remedy: string;
}

export function errorAt(node: ts.Node, { code, message, remedy }: Entry, subject: string): Diagnostic {
  return { ...positionOf(node), code, severity: "error", message: message(subject), remedy };
}

export function describeFailure(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
