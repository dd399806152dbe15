import { present } from "../../../schema/build.ts";
import { typeName } from "../../../schema/describe.ts";
import type { DataType } from "../../../schema/types.ts";

export interface Problem {
  /** By default, the type of the value. */
  readonly expected?: string;
  readonly value?: string;
  /** Replaces the quoted `value` in the message. */
  readonly found?: string;
  readonly remedy?: string;
}

/** Thrown for a value that does not fit, and caught where its line is known. It has no stack, since there may be millions. */
export class Mismatch {
  problem: Problem;
  /** From the column down to the value, as in `.items[2].price`. */
  path = "";

  constructor(problem: Problem) {
    this.problem = problem;
  }
}

export function expectation(type: DataType): string {
  if (!("values" in type) || type.values === undefined) return typeName(present(type));
  const names = type.values.map((value) => (typeof value === "string" ? JSON.stringify(value) : String(value)));
  return names.length === 1 ? names[0] : `one of ${names.join(", ")}`;
}
