export { SparkError, SparkRefusal } from "./runtime/spark/errors.ts";
export type { ConnectOptions, SparkSession, SqlParameters } from "./runtime/spark/public.ts";
export { connect } from "./runtime/spark/session.ts";
