import type { Encoder } from "../../encoder/encoder.ts";
import type { SqlParameters } from "../../spark/options.ts";
import type { DataFrame, Dataset } from "../dataset/dataset.ts";
import type { Reader } from "../dataset/reader.ts";

/** Makes Datasets whose steps run on Spark. */
export interface SparkSession {
  /**
   * Reads files that the cluster can reach.
   *
   * @example spark.read.parquet<Person>("s3a://bucket/people")
   */
  readonly read: Reader;

  /**
   * A Dataset of these rows. They are checked and copied at once, and sent with the first action.
   *
   * @clearset supply encoder
   */
  dataset<T>(rows: Iterable<T>, encoder?: Encoder<T>): Dataset<T>;

  /** The whole numbers from `start`, or from 0, up to but not including `end`. */
  range(end: number): Dataset<number>;
  range(start: number, end: number): Dataset<number>;

  /** A table or view, with the columns that Spark gives it. */
  table(name: string): DataFrame;
  /**
   * A table or view, whose columns bind to the fields of `T` by name.
   *
   * @example spark.table<Order>("sales.orders")
   * @clearset supply encoder
   */
  table<T>(name: string, encoder?: Encoder<T>): Dataset<T>;

  /**
   * The result of a statement in Spark's own SQL. Nothing runs before an action, and a command runs only once.
   *
   * @example await spark.sql("DROP TABLE IF EXISTS staging").collect()
   */
  sql(text: string, parameters?: SqlParameters): DataFrame;
  /**
   * The result of a query in Spark's own SQL, whose columns bind to the fields of `T` by name.
   *
   * @example spark.sql<Person>("SELECT * FROM people WHERE zip = :zip", { zip })
   * @clearset supply encoder
   */
  sql<T>(text: string, parameters?: SqlParameters, encoder?: Encoder<T>): Dataset<T>;

  /** Stops the running actions, and frees what the session holds on the cluster. */
  close(): Promise<void>;
}
