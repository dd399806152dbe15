import { fetchColumns, inferColumns, isAtHand } from "#platform/files";
import type { Encoder } from "../../encoder/encoder.ts";
import { tableOf } from "../../engine/index.ts";
import type { Plan } from "../../plan/nodes.ts";
import { DOUBLE } from "../../schema/build.ts";
import { localBackend } from "../local-backend.ts";
import { checkWhole } from "./arguments.ts";
import { createDataset, type Dataset } from "./dataset.ts";
import { type ReadRows, readRows } from "./read-rows.ts";
import { createReader, type Reader } from "./reader.ts";
import { resultType } from "./results.ts";
import { scan } from "./rows.ts";

/**
 * A Dataset of these rows. They are checked and copied at once, so later changes to them have no effect.
 *
 * @example dataset<Person>([{ name: "Ada", age: 36 }])
 * @clearset rows rows
 * @clearset supply encoder
 */
export function dataset<T>(rows: Iterable<T>, encoder?: Encoder<T>): Dataset<T> {
  const type = resultType(encoder, "dataset")();
  if (typeof rows !== "object" || rows === null || !(Symbol.iterator in rows)) {
    throw new TypeError("dataset takes an array of rows, or another iterable of them.");
  }
  return createDataset(localBackend, scan({ kind: "table", table: tableOf(rows, type) }, type));
}

export function rangePlan(first: number, second?: number): Plan {
  const [start, end] = (second === undefined ? [0, first] : [first, second]).map((bound) => checkWhole(bound, "range"));
  return scan({ kind: "range", start, end: Math.max(start, end) }, DOUBLE);
}

/** The whole numbers from `start`, or from 0, up to but not including `end`. */
export function range(end: number): Dataset<number>;
export function range(start: number, end: number): Dataset<number>;
export function range(first: number, second?: number): Dataset<number> {
  return createDataset(localBackend, rangePlan(first, second));
}

function localReader(): Reader & ReadRows {
  const inference = { later: fetchColumns, now: { canRead: isAtHand, infer: inferColumns } };
  return { ...createReader(localBackend, inference), rows: readRows };
}

/**
 * Reads files, streams, URLs and cursors. Nothing is read until an action runs or the schema is asked for.
 *
 * @example read.csv<Person>("people.csv")
 * @example read.parquet("events/") // a DataFrame
 */
export const read: Reader & ReadRows = /* @__PURE__ */ localReader();
