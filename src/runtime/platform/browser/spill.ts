import type * as Node from "../node/spill.ts";

function unavailable(): never {
  throw new Error("A browser cannot spill to disk.");
}

export const openSpillFile: typeof Node.openSpillFile = unavailable;
export const readSpilled: typeof Node.readSpilled = unavailable;
