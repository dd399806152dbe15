export { counted, sharedBuffer, simdMemory } from "../../vector/shared-memory.ts";

let limit: number | undefined;

/** A quarter of the memory of the machine, or of the container where that is less. */
export function defaultMemoryLimit(): number {
  limit ??= Math.min(process.getBuiltinModule("node:os").totalmem(), process.constrainedMemory() || Infinity) / 4;
  return limit;
}
