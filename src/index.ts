export type { Column, SortOrder } from "./runtime/column/column.ts";
export {
  coalesce,
  col,
  concat,
  dayOfMonth,
  expr,
  length,
  lit,
  lower,
  month,
  round,
  split,
  substring,
  toTimestamp,
  upper,
  when,
  year,
} from "./runtime/column/functions.ts";
export type { ColumnName, Condition, Row } from "./runtime/column/types.ts";
export {
  type Aggregate,
  aggregator,
  avg,
  collectList,
  count,
  countDistinct,
  max,
  min,
  stddev,
  sum,
} from "./runtime/dataset/aggregates.ts";
export { configure } from "./runtime/dataset/configure.ts";
export { dataset, range, read } from "./runtime/dataset/create.ts";
export { type DataFrame, Dataset } from "./runtime/dataset/dataset.ts";
export type { KeyValueGroupedDataset, RelationalGroupedDataset } from "./runtime/dataset/grouped.ts";
export { asc, desc } from "./runtime/dataset/order.ts";
export type { Reader } from "./runtime/dataset/reader.ts";
export { type Encoder, Encoders, encoderFor, type View } from "./runtime/encoder/encoder.ts";
export { opaque } from "./runtime/expression/opaque.ts";
export type { BadRow, ReadOptions, WriteOptions } from "./runtime/io/options.ts";
export type { ActionOptions, ExplainOptions } from "./runtime/plan/backend.ts";
export type { Byte, Float, Int, Short } from "./runtime/schema/brands.ts";
export type { Schema } from "./runtime/schema/describe.ts";
export type { Settings } from "./runtime/settings.ts";
