export type { SparkSession } from "./runtime/api/spark/public.ts";
export { connect } from "./runtime/api/spark/session.ts";
export { SparkError, SparkRefusal } from "./runtime/spark/errors.ts";
export type { ConnectOptions, SqlParameters } from "./runtime/spark/options.ts";
