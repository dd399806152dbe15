export { SparkError } from "./runtime/spark/client/errors.ts";
export type { ConnectOptions, SparkSession, SqlParameters } from "./runtime/spark/public.ts";
export { connect } from "./runtime/spark/session.ts";
export { SparkRefusal } from "./runtime/spark/values/failure.ts";
