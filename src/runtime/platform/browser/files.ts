import type * as node from "../node/files.ts";

function unavailable(): never {
  throw new Error("Reading and writing files needs Node.js. In a browser, fetch the rows and pass them to dataset().");
}

export const openScan: typeof node.openScan = unavailable;
export const openReader: typeof node.openReader = unavailable;
export const inferColumns: typeof node.inferColumns = unavailable;
export const writeFile: typeof node.writeFile = unavailable;
