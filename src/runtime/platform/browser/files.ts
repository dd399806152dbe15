import type * as node from "../node/files.ts";

export * from "../../io/files/index.ts";

function noDisk(): never {
  throw new Error(
    'A browser has no paths. Read a File, bytes or a whole URL, such as new URL("data.csv", location.href), and ' +
      "write with ds.stream.",
  );
}

/** Inference that does not wait would load every format with the page. */
export const isAtHand: typeof node.isAtHand = () => false;
export const inferColumns: typeof node.inferColumns = noDisk;
export const findOnDisk: typeof node.findOnDisk = noDisk;
export const writeFile: typeof node.writeFile = noDisk;
