// A page has one thread and no disk, so nothing is shared and nothing spills.
import type * as Node from "../node/memory.ts";

export const shared: typeof Node.shared = (value) => value;
export const sharedSegment: typeof Node.sharedSegment = (batch) => batch;
export const sharedIntegers: typeof Node.sharedIntegers = (length) => new Int32Array(length);
export const defaultMemoryLimit: typeof Node.defaultMemoryLimit = () => Number.POSITIVE_INFINITY;
