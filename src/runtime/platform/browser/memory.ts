// A page has one thread and no disk, so nothing is shared and nothing spills.
import type * as Node from "../node/memory.ts";

export const counted: typeof Node.counted = (holder) => holder;
export const sharedBuffer: typeof Node.sharedBuffer = (bytes) => new ArrayBuffer(bytes);
export const simdMemory: typeof Node.simdMemory = () => undefined;
export const defaultMemoryLimit: typeof Node.defaultMemoryLimit = () => Number.POSITIVE_INFINITY;
