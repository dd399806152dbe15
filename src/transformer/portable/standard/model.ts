import { consume, freshData } from "../heap.ts";
import type { Place } from "../proof.ts";
import { type Arguments, argumentAt, argumentsFrom, PRIMITIVES, union, type Values } from "../values.ts";

export interface StandardCall extends Place {
  readonly self: Values;
  readonly args: Arguments;
}

/** Does to the proof's values what a standard function does to real ones, and gives what it may return. */
export type Model = (call: StandardCall) => Values;

/** Reads all that it is given, keeps none of it, and gives a primitive. */
export const computes: Model = (call) => {
  consume(union(call.self, argumentsFrom(call.args, 0)), call);
  return PRIMITIVES;
};

/** Reads all that it is given, and gives new data. */
export const makesData: Model = (call) => {
  computes(call);
  return union(freshData(call), PRIMITIVES);
};

export const first = ({ args }: StandardCall): Values => argumentAt(args, 0);
export const second = ({ args }: StandardCall): Values => argumentAt(args, 1);

/** A table from lists of names, which are separated by spaces. */
export function models(entries: readonly (readonly [names: string, model: Model])[]): ReadonlyMap<string, Model> {
  return new Map(entries.flatMap(([names, model]) => names.split(/\s+/).map((name) => [name, model] as const)));
}
