import { compilerMissing, type Encoder, encoderType } from "../../encoder/encoder.ts";
import type { UserFunction } from "../../expression/nodes.ts";
import type { ActionOptions } from "../../plan/backend.ts";
import type { DataType } from "../../schema/types.ts";
import { checkOptionNames } from "./option-names.ts";

const shown = (value: unknown): string => (typeof value === "string" ? JSON.stringify(value) : String(value));

export function suppliedType<T>(encoder: Encoder<T> | undefined, call: string): DataType {
  if (encoder === undefined) throw compilerMissing(call);
  return encoderType(encoder);
}

export function checkFunction(fn: unknown, call: string): UserFunction {
  if (typeof fn !== "function") throw new TypeError(`${call} takes a function, but got ${shown(fn)}.`);
  return fn as UserFunction;
}

export function checkWhole(value: number, call: string, least = Number.MIN_SAFE_INTEGER): number {
  if (Number.isSafeInteger(value) && value >= least) return value;
  const bound = least === Number.MIN_SAFE_INTEGER ? "" : ` of at least ${least}`;
  throw new RangeError(`${call} takes a whole number${bound}, but got ${shown(value)}.`);
}

export function checkFraction(value: number, call: string): number {
  if (typeof value === "number" && value >= 0 && value <= 1) return value;
  throw new RangeError(`${call} takes a fraction from 0 to 1, but got ${shown(value)}.`);
}

export function checkChoice<Choice extends string>(value: Choice, call: string, choices: readonly Choice[]): Choice {
  if (choices.includes(value)) return value;
  throw new RangeError(`${call} takes one of ${choices.map(shown).join(", ")}, but got ${shown(value)}.`);
}

/** `{ signal }`, or the signal alone. */
export type Abortable<Options = ActionOptions> = Options | AbortSignal;

export function optionsOf<Options extends ActionOptions>(
  options: Abortable<Options> | undefined,
  known: readonly string[] = ["signal"],
  call = "An action",
): Partial<Options> {
  if (options !== undefined && (typeof options !== "object" || options === null)) {
    throw new TypeError(`Expected options such as { signal }, but got ${shown(options)}.`);
  }
  const found = (options instanceof AbortSignal ? { signal: options } : (options ?? {})) as Partial<Options>;
  checkOptionNames(found, known, call);
  found.signal?.throwIfAborted();
  return found;
}
