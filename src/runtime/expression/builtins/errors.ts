import type { Expr } from "../nodes.ts";
import { type Builtin, never } from "./builtin.ts";

export const ERROR_CLASSES = { Error, RangeError, SyntaxError, TypeError };

function raise(name: keyof typeof ERROR_CLASSES, message?: string): never {
  throw new ERROR_CLASSES[name](message);
}

export const ERRORS = {
  /** `throw new Error(message)`, from the literal name of the class and the message, if there is one. */
  throw: { form: { kind: "helper", source: "throw", run: raise }, result: () => undefined, safe: never, cost: 0 },
} satisfies Record<string, Builtin>;

export const isThrow = (expr: Expr): boolean => expr.kind === "call" && expr.name === "throw";
